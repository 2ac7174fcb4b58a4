alternans_test(model SOURCES spool_test.cpp LINK alternans_model)
