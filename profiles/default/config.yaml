cores: all
# A job's request file covers its settings, code and data; see kappatrace/pipeline/_build.py.
rerun-triggers: [mtime]
max-checksum-file-size: 0
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
