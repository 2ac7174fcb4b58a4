#include "alternans/catalog/catalog.hpp"

#include "alternans/amplitude/descriptions.hpp"
#include "alternans/importer/imported_cell.hpp"
#include "alternans/ionic/descriptions.hpp"
#include "alternans/reduction/reduce.hpp"
#include "alternans/stability/stability.hpp"
#include "alternans/study/restitution.hpp"
#include "alternans/study/searches.hpp"

namespace alternans {
namespace {

Catalog make_catalog() {
  Catalog catalog;
  // A family of models joins with add(family::descriptions()).
  const auto add = [&](const std::vector<ModelDescription>& models) {
    catalog.models.insert(catalog.models.end(), models.begin(), models.end());
  };
  add(amplitude::descriptions());
  add(ionic::descriptions());
  catalog.studies = {study::find_r1(), study::find_r2(), study::restitution(), stability::study(),
                     reduction::study()};
  catalog.import_cell = importer::import_cell;
  return catalog;
}

}  // namespace

const Catalog& built_in_catalog() {
  static const Catalog catalog = make_catalog();
  return catalog;
}

}  // namespace alternans
