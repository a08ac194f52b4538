// muParser parses a formula. Its byte code is then translated into instructions that work on many
// points at once, because muParser's own evaluation takes one point and one thread at a time.

#include <wellposed/algebra/exceptions.h>
#include <wellposed/operators/formula.h>

#include "algebra/text.h"
#include "operators/formula/cancellation.h"

#include <muParser.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace wellposed::internal
{
  namespace
  {
    struct FormulaFunction
    {
      std::string_view name;
      FormulaOp op;
    };

    // clang-format off
    constexpr std::array<FormulaFunction, 43> formula_functions = {{
      {"abs", FormulaOp::abs},     {"acos", FormulaOp::acos},   {"acosh", FormulaOp::acosh},
      {"asin", FormulaOp::asin},   {"asinh", FormulaOp::asinh}, {"atan", FormulaOp::atan},
      {"atan2", FormulaOp::atan2}, {"atanh", FormulaOp::atanh}, {"avg", FormulaOp::add},
      {"ceil", FormulaOp::ceil},   {"cos", FormulaOp::cos},     {"cosh", FormulaOp::cosh},
      {"cot", FormulaOp::cot},     {"csc", FormulaOp::csc},     {"erf", FormulaOp::erf},
      {"erfc", FormulaOp::erfc},   {"exp", FormulaOp::exp},     {"floor", FormulaOp::floor},
      {"if", FormulaOp::select_rounded}, {"int", FormulaOp::round}, {"ln", FormulaOp::log},
      {"log", FormulaOp::log},     {"log10", FormulaOp::log10}, {"log2", FormulaOp::log2},
      {"max", FormulaOp::max},     {"min", FormulaOp::min},     {"pow", FormulaOp::power},
      {"rint", FormulaOp::rint},   {"sec", FormulaOp::sec},     {"sign", FormulaOp::sign},
      {"sin", FormulaOp::sin},     {"sinh", FormulaOp::sinh},   {"sqrt", FormulaOp::sqrt},
      {"sum", FormulaOp::add},     {"tan", FormulaOp::tan},     {"tanh", FormulaOp::tanh},
      {"besseli", FormulaOp::bessel_i},   {"besselj", FormulaOp::bessel_j},
      {"besselk", FormulaOp::bessel_k},   {"bessely", FormulaOp::bessel_y},
      {"fresnelc", FormulaOp::fresnel_c}, {"fresnels", FormulaOp::fresnel_s},
      {"sinc", FormulaOp::sinc}}};
    // clang-format on

    constexpr std::array<std::pair<std::string_view, double>, 4> formula_constants = {
        {{"pi", M_PI}, {"Pi", M_PI}, {"_pi", M_PI}, {"_e", M_E}}};

    bool takes_a_list(const FormulaOp op)
    {
      return op == FormulaOp::add || op == FormulaOp::min || op == FormulaOp::max;
    }

    template <typename... Parts>
    InvalidInput formula_error(const std::string &expression, const Parts &...parts)
    {
      const bool is_long = expression.size() > 200;
      return InvalidInput(text("The formula ", is_long ? "" : '"' + expression + "\" ", parts...));
    }

    bool is_name_character(const char c)
    {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    }

    /** One byte for each character, with the blanks and minus signs that pasted text brings. */
    std::string in_ascii(const std::string &expression)
    {
      constexpr std::string_view symbols = "+-*/^()<>=!&|?:,. ";
      std::string ascii;
      for (std::size_t i = 0, end = 1; i < expression.size(); i = end++)
      {
        while (end < expression.size() &&
               (static_cast<unsigned char>(expression[end]) & 0xC0U) == 0x80)
          ++end;
        const std::string character = expression.substr(i, end - i);
        if (character == "\t" || character == "\n" || character == "\r" || character == "\u00A0")
          ascii += ' ';
        else if (character == "−")
          ascii += '-';
        else if (character.size() == 1 && (is_name_character(character[0]) ||
                                           symbols.find(character) != std::string_view::npos))
          ascii += character;
        else
          throw formula_error(expression, "has the character \"", character, "\" at position ",
                              ascii.size() + 1, ". Use + - * / ^, round brackets and pi.");
      }
      return ascii;
    }

    InvalidInput unknown_name(const FormulaProgram &program, const std::string &name,
                              const std::size_t position)
    {
      std::string known;
      for (const std::string &variable : program.variables)
        known += variable + ", ";
      known += "pi and the functions";
      for (const FormulaFunction &function : formula_functions)
        (known += ' ') += function.name;
      return formula_error(program.expression, "has the unknown name \"", name.substr(0, 100),
                           "\" at position ", position + 1, ". It may use ", known, ".");
    }

    /**
     * Finds what muParser would accept or explain badly. It also wants no blank between a function
     * and its bracket: these change places, so that later positions stay right.
     */
    void check_tokens(const FormulaProgram &program, std::string &ascii)
    {
      for (std::size_t i = 0, end = 1; i < ascii.size(); i = end++)
      {
        const std::string pair = ascii.substr(i, 2);
        if (pair == "==" || pair == "<=" || pair == ">=" || pair == "!=")
          ++end;
        else if (ascii[i] == '=' || pair == "**")
          throw formula_error(
              program.expression, "has \"", pair == "**" ? pair : "=", "\" at position ", i + 1,
              pair == "**" ? ". Write ^ for a power."
                           : ". Give the right-hand side only, or compare with ==.");
        else if (ascii[i] == '.' || (ascii[i] >= '0' && ascii[i] <= '9'))
        {
          double number = 0;
          const auto result = std::from_chars(&ascii[i], &ascii[ascii.size()], number);
          end = result.ptr - ascii.data();
          if (result.ec != std::errc() || is_name_character(ascii[end]))
            throw formula_error(program.expression, "has a faulty number at position ", i + 1,
                                ". Write numbers as 1.5e-3, and products with *.");
        }
        else if (is_name_character(ascii[i]))
        {
          while (is_name_character(ascii[end]))
            ++end;
          const std::string name = ascii.substr(i, end - i);
          const auto is_named = [&](const auto &entry)
          {
            const auto &[entry_name, meaning] = entry;
            return entry_name == name;
          };
          if (std::any_of(formula_functions.begin(), formula_functions.end(), is_named))
          {
            const std::size_t bracket = ascii.find_first_not_of(' ', end);
            if (bracket == std::string::npos || ascii[bracket] != '(')
              throw formula_error(program.expression, "has the function ", name, " at position ",
                                  i + 1, " without arguments. Write ", name, "(…).");
            std::swap(ascii[end], ascii[bracket]);
          }
          else if (std::none_of(formula_constants.begin(), formula_constants.end(), is_named) &&
                   std::count(program.variables.begin(), program.variables.end(), name) == 0)
            throw unknown_name(program, name, i);
        }
      }
    }

    /** What muParser calls in place of an operator: it returns the operator's code. */
    template <FormulaOp op, typename... Operands>
    double operator_code(Operands...)
    {
      return static_cast<double>(op);
    }

    /** The same for a function, whose entry in formula_functions travels as user data. */
    template <typename... Arguments>
    double function_stand_in(void *, Arguments...)
    {
      return 1;
    }

    void define_language(mu::Parser &parser)
    {
      parser.EnableOptimizer(false);
      parser.ClearFun();
      parser.ClearConst();
      parser.ClearInfixOprt();
      for (const auto &[name, value] : formula_constants)
        parser.DefineConst(std::string(name), value);

      // The unary plus does nothing, and has the code of a constant.
      parser.DefineInfixOprt("+", operator_code<FormulaOp::constant, double>);
      parser.DefineInfixOprt("-", operator_code<FormulaOp::negate, double>);
      parser.DefineOprtChars("&|");
      parser.DefineOprt("|", operator_code<FormulaOp::either_rounded, double, double>, mu::prLOR);
      parser.DefineOprt("&", operator_code<FormulaOp::both_rounded, double, double>, mu::prLAND);

      for (const FormulaFunction &function : formula_functions)
      {
        const auto define = [&](const auto stand_in)
        {
          parser.DefineFunUserData(std::string(function.name), stand_in,
                                   const_cast<FormulaFunction *>(&function), false);
        };
        if (takes_a_list(function.op))
          define(&function_stand_in<const double *, int>);
        else if (n_operands(function.op) == 1)
          define(&function_stand_in<double>);
        else if (n_operands(function.op) == 2)
          define(&function_stand_in<double, double>);
        else
          define(&function_stand_in<double, double, double>);
      }
    }

    /** Appends instructions, folds constants, and turns small powers into products. */
    class FormulaAssembler
    {
    public:
      explicit FormulaAssembler(FormulaProgram &target) : program(target), code(target.instructions)
      {
      }

      std::size_t depth() const { return n_values; }

      void append(const FormulaOp op, const double parameter = 0)
      {
        const std::size_t n = n_operands(op);
        if (n > n_values)
          throw formula_error(program.expression,
                              "lacks an operand. Check its commas and brackets.");
        if (op == FormulaOp::power && code.back().op == FormulaOp::constant &&
            append_small_power(code.back().parameter))
          return;
        n_values = n_values + 1 - n;
        program.stack_depth = std::max(program.stack_depth, n_values);

        const auto operands = code.end() - static_cast<std::ptrdiff_t>(n);
        const auto is_constant = [](const FormulaInstruction &i)
        { return i.op == FormulaOp::constant; };
        if (n == 0 || !std::all_of(operands, code.end(), is_constant))
          return code.push_back({op, parameter});

        FormulaProgram folded{{}, {}, {operands, code.end()}, n};
        folded.instructions.push_back({op, parameter});
        double value = 0;
        run_formula(folded, nullptr, 1, &value);
        code.erase(operands, code.end());
        code.push_back({FormulaOp::constant, value});
      }

      void append_call(const mu::SToken &token)
      {
        const auto *function = static_cast<const FormulaFunction *>(token.Fun.cb._pUserData);
        if (function == nullptr)
        {
          const double op =
              token.Fun.argc == 1 ? token.Fun.cb.call_fun<1>(0.) : token.Fun.cb.call_fun<2>(0., 0.);
          if (op != static_cast<double>(FormulaOp::constant))
            append(static_cast<FormulaOp>(static_cast<int>(op)));
          return;
        }
        // muParser counts the arguments of a list with a negative sign.
        const int n_arguments = std::abs(token.Fun.argc);
        for (int i = 0; i < (takes_a_list(function->op) ? n_arguments - 1 : 1); ++i)
          append(function->op);
        if (function->name == "avg")
        {
          append(FormulaOp::constant, n_arguments);
          append(FormulaOp::divide);
        }
      }

    private:
      bool append_small_power(const double exponent)
      {
        const double size = std::abs(exponent);
        if (size == 0 || size > 16 || 2 * size != std::floor(2 * size))
          return false;
        code.pop_back();
        --n_values;
        append(size == std::floor(size) ? FormulaOp::integer_power : FormulaOp::half_integer_power,
               size);
        if (exponent < 0)
          append(FormulaOp::reciprocal);
        return true;
      }

      FormulaProgram &program;
      std::vector<FormulaInstruction> &code;
      std::size_t n_values = 0;
    };

    void translate(const mu::ParserByteCode &byte_code, const double *variables,
                   FormulaProgram &program)
    {
      // Both branches of "a ? b : c" are evaluated, so only its end is an instruction.
      constexpr std::array<std::pair<mu::ECmdCode, FormulaOp>, 14> built_in = {
          {{mu::cmLE, FormulaOp::less_equal},
           {mu::cmGE, FormulaOp::greater_equal},
           {mu::cmNEQ, FormulaOp::unequal},
           {mu::cmEQ, FormulaOp::equal},
           {mu::cmLT, FormulaOp::less},
           {mu::cmGT, FormulaOp::greater},
           {mu::cmADD, FormulaOp::add},
           {mu::cmSUB, FormulaOp::subtract},
           {mu::cmMUL, FormulaOp::multiply},
           {mu::cmDIV, FormulaOp::divide},
           {mu::cmPOW, FormulaOp::power},
           {mu::cmLAND, FormulaOp::both},
           {mu::cmLOR, FormulaOp::either},
           {mu::cmENDIF, FormulaOp::select}}};
      FormulaAssembler assembler(program);
      for (const mu::SToken *token = byte_code.GetBase(); token->Cmd != mu::cmEND; ++token)
      {
        const auto match = std::find_if(built_in.begin(), built_in.end(),
                                        [&](const auto &pair) { return pair.first == token->Cmd; });
        if (match != built_in.end())
          assembler.append(match->second);
        else if (token->Cmd == mu::cmVAL)
          assembler.append(FormulaOp::constant, token->Val.data2);
        else if (token->Cmd == mu::cmVAR)
          assembler.append(FormulaOp::variable, static_cast<double>(token->Val.ptr - variables));
        else if (token->Cmd == mu::cmFUNC)
          assembler.append_call(*token);
        else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
          throw formula_error(program.expression, "is no plain expression. Remove assignments.");
      }
      if (assembler.depth() != 1)
        throw formula_error(program.expression,
                            "is a list of several values. Write decimals with a "
                            "point, and commas only between arguments.");
    }

    /** muParser's own texts count positions from 0, and some from the end of the token. */
    InvalidInput syntax_error(const std::string &expression, const mu::ParserError &error)
    {
      switch (error.GetCode())
      {
      case mu::ecUNEXPECTED_EOF:
        return formula_error(expression, "ends too early. Complete it.");
      case mu::ecMISSING_PARENS:
        return formula_error(expression, "lacks a closing bracket. Add it.");
      case mu::ecTOO_MANY_PARAMS:
      case mu::ecTOO_FEW_PARAMS:
        return formula_error(expression, "gives ", error.GetToken(), " too ",
                             error.GetCode() == mu::ecTOO_FEW_PARAMS ? "few" : "many",
                             " arguments, near position ", error.GetPos() + 1,
                             ". Commas separate arguments, and decimals need a point.");
      case mu::ecLOCALE:
        return formula_error(expression,
                             "cannot be read, since this program has made the comma muParser's "
                             "decimal separator. Call ResetLocale() on its parser first.");
      case mu::ecMISSING_ELSE_CLAUSE:
      case mu::ecMISPLACED_COLON:
        return formula_error(expression,
                             "has an incomplete choice. Write if(a, b, c) or a ? b : c.");
      default:
        return formula_error(expression, "has an unexpected ",
                             error.GetToken().empty() ? "comma or sign"
                                                      : '"' + error.GetToken().substr(0, 20) + '"',
                             " near position ", error.GetPos() + 1,
                             ". Check its brackets, and write products with * and decimals with a "
                             "point.");
      }
    }
  } // namespace

  FormulaProgram compile_formula(const std::string &expression,
                                 const std::vector<std::string> &variables)
  {
    if (expression.size() > Formula::max_length)
      throw TooLarge(text("The formula has ", expression.size(), " characters, but the limit is ",
                          Formula::max_length, ". Shorten it, or give a table instead."));
    FormulaProgram program{expression, variables, {}, 0};
    std::string ascii = in_ascii(expression);
    if (ascii.find_first_not_of(' ') == std::string::npos)
      throw InvalidInput("The formula is empty. Give one, such as exp(-(s - t)^2).");
    check_tokens(program, ascii);

    std::vector<double> values(variables.size());
    mu::Parser parser;
    try
    {
      define_language(parser);
      for (std::size_t i = 0; i < variables.size(); ++i)
        parser.DefineVar(variables[i], &values[i]);
    }
    catch (const mu::ParserError &error)
    {
      throw InvalidInput("A formula cannot have these variables: " + error.GetMsg());
    }
    try
    {
      parser.SetExpr(ascii);
      // This builds the byte code without running it.
      parser.GetUsedVar();
      translate(parser.GetByteCode(), values.data(), program);
    }
    catch (const mu::ParserError &error)
    {
      throw syntax_error(expression, error);
    }
    watch_for_cancellation(program);
    return program;
  }
} // namespace wellposed::internal
