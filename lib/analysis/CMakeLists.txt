alternans_module(analysis
  SOURCES pattern.cpp
  PUBLIC alternans_model)
