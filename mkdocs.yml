site_name: LOMORO
site_description: Keep moving targets on a road network under watch with as few UAVs as possible
strict: true
use_directory_urls: false  # so that site/index.html opens from the disk
hooks: [docs/site/commands.py, docs/site/listings.py]
extra_css: [site/manual.css]
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site loads nothing from elsewhere
  icon: {logo: material/quadcopter}
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src/lomoro]
          options:
            docstring_section_style: list
            filters: ["!^_", "!^model_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Installing: install.md
  - Tutorials:
      - tutorials/first-mission.md
      - tutorials/own-site.md
      - tutorials/real-site.md
      - tutorials/px4.md
      - tutorials/first-flight.md
      - tutorials/own-planner.md
  - How to:
      - how-to.md
      - maps.md
      - ground.md
      - tracks.md
      - targets.md
      - airspace.md
      - zone-files.md
      - check.md
      - sizing.md
      - views.md
      - access.md
      - px4.md
      - gazebo.md
      - field.md
      - detectors.md
      - experiments.md
      - score.md
      - learning.md
  - Reference:
      - scenario.md
      - commands.md
      - runs.md
      - ros.md
      - api.md
      - glossary.md
  - How it works:
      - promise.md
      - figures.md
      - architecture.md
      - tracking.md
      - patrol.md
      - algorithm.md
      - refined.md
      - control.md
      - solvers.md
  - The project:
      - contributing.md
      - data.md
