format: jb-book
root: index
parts:
  - caption: The papers
    chapters:
      - file: chapters/owadally2013/index
        sections:
          - file: chapters/owadally2013/plans
          - file: chapters/owadally2013/stress
          - file: chapters/owadally2013/gains
          - file: chapters/owadally2013/design
          - file: chapters/owadally2013/explore
          - file: chapters/owadally2013/exercises
  - caption: How well it replicates
    chapters:
      - file: docs/scorecard
      - file: docs/verdicts
  - caption: Using the book
    chapters:
      - file: docs/rerunning
