title: ERP statistics by simulation
author: the erpcourse developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, tests, erpcourse-lessons, "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

# `erpcourse build` runs the lessons beforehand; this runs the pages that have code.
execute:
  execute_notebooks: auto
  timeout: 900

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, amsmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - erpcourse.site.theme
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [answers.js, exercises.js, math.js]
    html_favicon: book/_static/icon.svg
    html_copy_source: false
    html_context:
      default_mode: auto
    html_theme_options:
      use_download_button: false
      home_page_in_toc: true
      navbar_persistent: []  # otherwise a second search box, in a bar of its own
      extra_footer: Text and figures CC BY 4.0. Code BSD-3-Clause.
      logo:
        text: ERP statistics by simulation
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    default_role: literal
    bibtex_reference_style: author_year
    bibtex_default_style: plain
