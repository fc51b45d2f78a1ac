invsort_test(table_test SOURCES keys_test.cc prices_test.cc LIBS invsort_prices invsort_table)
