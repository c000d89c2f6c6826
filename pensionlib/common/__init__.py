"""Small pieces that several packages share. They import nothing else of pensionlib's but its errors."""
