invsort_library(invsort_instances OPTIMIZE 2
                SOURCES ../support/instances.cc ../support/known_answers.cc
                PUBLIC invsort_core)
invsort_library(invsort_checks OPTIMIZE 2 SOURCES checks.cc PUBLIC invsort_instances GTest::gtest)
invsort_test(core_test SOURCES bill_test.cc completion_test.cc engine_test.cc paper_test.cc
             report_test.cc
             LIBS invsort_checks)
add_subdirectory(robust)
