format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    chapters:
      - file: notebooks/00_from_eeg_to_erp
      - file: notebooks/01_noise_and_averaging
      - file: notebooks/02_many_tests
      - file: notebooks/03_permutation_and_clusters
  - caption: "Brooks: choosing an ROI"
    chapters:
      - file: notebooks/04_choosing_a_window
      - file: notebooks/05_unequal_trials_and_noise
      - file: notebooks/06_power
  - caption: "Bowman: the flattened average"
    chapters:
      - file: notebooks/07_flattened_average
      - file: notebooks/08_roi_against_clusters
  - caption: "Koenig: topographic consistency"
    chapters:
      - file: notebooks/09_is_there_an_erp
      - file: notebooks/10_tct_in_time_and_frequency
  - caption: "Coroiu: successive windows"
    chapters:
      - file: notebooks/11_successive_time_windows
      - file: notebooks/12_corrections_compared
  - caption: "Fields: mass univariate tests"
    chapters:
      - file: notebooks/13_factorial_designs
      - file: notebooks/14_power_and_cluster_limits
  - caption: Practice
    chapters:
      - file: notebooks/15_a_real_study
      - file: notebooks/16_your_own_data
      - file: notebooks/17_plan_your_study
  - caption: Further methods
    chapters:
      - file: notebooks/18_measuring_an_erp
      - file: notebooks/19_individual_differences
      - file: notebooks/20_thresholds_and_onsets
      - file: notebooks/21_precision_weights
  - caption: Guides
    chapters:
      - file: book/choosing
      - file: book/replication
        sections:
          - file: book/replication/brooks
          - file: book/replication/bowman
          - file: book/replication/koenig
          - file: book/replication/coroiu
          - file: book/replication/fields
      - file: book/instructors
      - file: book/answers
      - file: book/glossary
      - file: book/bibliography
  - caption: Reference
    chapters:
      - file: book/install
      - file: book/api
      - file: book/formats
      - file: book/plan
      - file: book/limits
      - file: book/validity
      - file: book/rerunning
      - file: book/speed
      - file: book/contributing
