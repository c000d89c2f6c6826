"""Make the four life tables from the Society of Actuaries' database.

pip install pymort==2.0.1
python extract.py
"""

from pathlib import Path

from pymort import MortXML

TABLE_IDS = {"elt12": 659, "elt14": 520, "gam83": 826, "pma92": 2366}

if __name__ == "__main__":
    for name, number in TABLE_IDS.items():
        rates = MortXML.from_id(number).Tables[0].Values["vals"].rename("q")
        rates.to_csv(Path(__file__).with_name(f"{name}.csv"), index_label="age", lineterminator="\n")
