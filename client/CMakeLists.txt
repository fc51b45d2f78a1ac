# Each sub-folder is one job and one target.
