#pragma once

#include <array>
#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

namespace wellposed
{
  /** Curves over one axis. Points that are not finite, or not positive on a log scale, are gaps. */
  struct Plot
  {
    enum class Scale
    {
      linear,
      logarithmic
    };

    enum class Style
    {
      line,
      dashed,
      points,
      line_and_points
    };

    struct Axis
    {
      std::string label;
      Scale scale = Scale::linear;
    };

    /** A long one is thinned, in a way that keeps its peaks. */
    struct Series
    {
      std::string label;
      std::vector<double> x;
      std::vector<double> y;
      Style style = Style::line;
    };

    /** A grey line y ∝ x^exponent, just below series[beside]. */
    struct Slope
    {
      std::string label;
      double exponent = 1;
      std::size_t beside = 0;
    };

    /** A vertical line. */
    struct Mark
    {
      std::string label;
      double x = 0;
    };

    std::string title;
    std::string caption;
    Axis x;
    Axis y;
    std::vector<Series> series;
    std::vector<Slope> slopes;
    std::vector<Mark> marks;
  };

  /** Values on a raster of pixels, as colours. */
  struct ColourMap
  {
    struct Axis
    {
      std::string label;
      /** The outer edges of the first and the last pixel. */
      double lower = 0;
      double upper = 1;
      std::size_t n_pixels = 0;
    };

    enum class Aspect
    {
      /** Both axes are lengths, and get the same scale. */
      equal,
      fill
    };

    std::string title;
    std::string caption;
    Axis x;
    Axis y;
    /** Row after row, from the lowest y. NaN leaves a pixel blank. */
    std::vector<double> values;
    Aspect aspect = Aspect::equal;
  };

  /**
   * One self-contained web page of text, tables and plots, in the order in which they are added.
   * Every string is shown as it is, never as markup. The plots are drawn by `gnuplot` from the
   * PATH; without it the page keeps all else, and says why they are missing.
   */
  class HtmlPage
  {
  public:
    /** A number with its name, for the row of tiles at the top of a page. */
    struct Figure
    {
      std::string name;
      std::string value;
      std::string remark;
    };

    explicit HtmlPage(std::string title, std::string subtitle = {});

    void add_heading(const std::string &text);
    void add_paragraph(const std::string &text);
    void add_warning(const std::string &text);
    void add_list(const std::vector<std::string> &items);
    void add_figures(const std::vector<Figure> &figures);

    /** Without @p headers, the first cell of each row is its name. */
    void add_table(const std::vector<std::string> &headers,
                   const std::vector<std::vector<std::string>> &rows);

    /** Plots and maps that follow each other stand side by side. */
    void add_plot(const Plot &plot);
    void add_map(const ColourMap &map);

    /** Named sizes as horizontal bars. They need no gnuplot. */
    void add_bars(const std::vector<std::pair<std::string, double>> &parts);

    /** Runs gnuplot once for all plots. */
    void write(std::ostream &out) const;

  private:
    /** Finished markup. That of a plot goes before and after the picture that its script draws. */
    struct Block
    {
      std::string markup;
      std::string script = {};
      std::array<std::string, 2> axis_labels = {};
      std::string closing_markup = {};
    };

    std::string page_title;
    std::string page_subtitle;
    std::vector<Block> blocks;
  };
} // namespace wellposed
