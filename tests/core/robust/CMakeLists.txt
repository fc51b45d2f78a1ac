invsort_library(invsort_trial OPTIMIZE 2 SOURCES trial.cc PUBLIC invsort_core)
invsort_test(robust_test SOURCES contract_test.cc gaussian_test.cc quality_test.cc
             LIBS invsort_trial)
