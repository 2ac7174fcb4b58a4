# Writes FILES into OUTPUT as C++ strings, named by their paths from ROOT.
set(entries "")
foreach(file ${FILES})
  file(RELATIVE_PATH name ${ROOT} ${file})
  file(READ ${file} text)
  string(APPEND entries "{\"${name}\", R\"bundled(${text})bundled\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"alternans/importer/bundle.hpp\"
std::span<const alternans::importer::BundledFile> alternans::importer::bundled_files() {
  static constexpr BundledFile files[] = {\n${entries}};
  return files;
}
")
