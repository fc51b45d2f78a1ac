# Each sub-folder is one job and one target.
if(INVSORT_PROGRAMS)
  add_subdirectory(table)
  add_subdirectory(prices)
endif()
