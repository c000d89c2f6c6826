format: jb-book
root: index
parts:
  - caption: The papers
    chapters:
      - file: chapters/cairns1994/index
        sections:
          - file: chapters/cairns1994/fund
          - file: chapters/cairns1994/timing
          - file: chapters/cairns1994/basis
          - file: chapters/cairns1994/practice
          - file: chapters/cairns1994/savers
          - file: chapters/cairns1994/explore
          - file: chapters/cairns1994/exercises
      - file: chapters/owadally2013/index
        sections:
          - file: chapters/owadally2013/plans
          - file: chapters/owadally2013/stress
          - file: chapters/owadally2013/gains
          - file: chapters/owadally2013/design
          - file: chapters/owadally2013/pension
          - file: chapters/owadally2013/explore
          - file: chapters/owadally2013/explore_pension
          - file: chapters/owadally2013/exercises
  - caption: How well it replicates
    chapters:
      - file: docs/scorecard
      - file: docs/verdicts
  - caption: Using the book
    chapters:
      - file: docs/rerunning
