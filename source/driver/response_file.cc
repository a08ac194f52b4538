#include "response_file.h"

#include "columns.h"

#include <wellposed/io/image.h>

namespace wellposed::driver
{
  namespace
  {
    enum class ResponseLayout
    {
      automatic,
      columns,
      image
    };

    /** For a response in the plane. */
    ResponseLayout layout_of(const Table &table)
    {
      if (!table.headers().empty() || lists_a_grid(table, 2))
        return ResponseLayout::columns;
      // These may as well be offsets that leave out the pixels of no weight.
      if (table.numeric_columns().size() == 3 && table.n_rows() > 3)
        throw InvalidInput("The table has three columns and no header, and may be an image or a "
                           "list of offsets. Set operator/layout to image or to columns.");
      return ResponseLayout::image;
    }

    void take_image(Image image, Job &job)
    {
      job.problem.model.response.values = std::move(image.values);
      job.problem.model.response.width = image.width;
      job.facts.emplace_back("response", image.description + ", centred on row " +
                                             std::to_string(image.height / 2 + 1) + ", column " +
                                             std::to_string(image.width / 2 + 1));
      job.warnings.insert(job.warnings.end(), image.warnings.begin(), image.warnings.end());
    }

    void take_columns(const Table &table, const std::vector<std::size_t> &columns, Job &job)
    {
      Response &response = job.problem.model.response;
      response.offsets = points_in(table, columns);
      response.values = table.column(columns.back());
      response.dimension = static_cast<unsigned int>(columns.size() - 1);
      job.facts.emplace_back("response", table.describe(columns));
    }
  } // namespace

  void read_response(const Input &input, const std::optional<std::size_t> dimension, Job &job)
  {
    job.problem.model.response.meaning = input.choice<ResponseValues>(
        "operator/values", {ResponseValues::automatic, ResponseValues::weights,
                            ResponseValues::samples, ResponseValues::normalized});
    const auto layout = input.choice<ResponseLayout>(
        "operator/layout",
        {ResponseLayout::automatic, ResponseLayout::columns, ResponseLayout::image});
    const std::string file = input.text("operator/file");
    if (is_image_file(file))
    {
      if (layout == ResponseLayout::columns)
        throw InvalidInput(file + " is an image, and has no columns. Remove operator/layout.");
      return take_image(read_image(file), job);
    }

    const Table table = read_table(file);
    if (layout != ResponseLayout::image && input.has("operator/columns"))
      return take_columns(table, named_columns(input, "operator/columns", table, 2), job);
    if (layout == ResponseLayout::image ||
        (layout == ResponseLayout::automatic && dimension == 2U &&
         layout_of(table) == ResponseLayout::image))
      return take_image({table.numeric_columns().size(),
                         table.n_rows(),
                         table.grid(),
                         {},
                         "an image of " + table.describe()},
                        job);
    take_columns(table,
                 first_columns(table.numeric_columns(),
                               (dimension ? *dimension : grid_dimension(table)) + 1, "operator"),
                 job);
  }
} // namespace wellposed::driver
