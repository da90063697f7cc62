"""Files and other libraries' objects: readers, writers, tables and published data sets."""
