package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/format/libsvm"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/problems/regression"
)

// A model is a kind of regression, with the flags that pose it.
type model struct {
	name       string
	twoClasses bool
	fit        func(context.Context, regression.Data, float64, regression.Settings) (regression.Result, error)
	maxAlpha   func(regression.Data, regression.Settings) (float64, error)

	alpha                    float64
	standardize, noIntercept bool
	skipUnused               bool
}

func lassoModel() *model {
	return &model{name: "lasso", fit: regression.Lasso, maxAlpha: regression.LassoMaxAlpha}
}

const regressionFiles = `
FILE is a table (CSV, TSV or the like) or in the LIBSVM format, told from its
content. It may be gzipped, or - for standard input. A text column with a few
repeated values becomes indicators, and True and False are 1 and 0. The fit is
solved when its duality gap is at most the tolerance times its objective.`

func (c *console) lassoCommand() *cobra.Command {
	return c.regressionCommand(lassoModel(), &cobra.Command{
		Use:   "lasso FILE --alpha A",
		Short: "Fit a linear regression with an L1 penalty",
		Long:  "Minimize ‖y − Xw − b‖²/(2n) + A·‖w‖₁ over the coefficients w and the intercept b.\n" + regressionFiles,
		Example: `  nehpe lasso houses.csv --alpha 0.1
  nehpe lasso houses.csv --alpha 0.1 --target price --drop id,town --standardize
  nehpe lasso houses.csv --alpha 0.1 --instance dradmm,tseng --plot compare.png`,
	})
}

func (c *console) logisticCommand() *cobra.Command {
	m := &model{name: "logistic regression", twoClasses: true, fit: regression.Logistic, maxAlpha: regression.LogisticMaxAlpha}
	return c.regressionCommand(m, &cobra.Command{
		Use:   "logistic FILE --alpha A",
		Short: "Fit a logistic regression with an L1 penalty",
		Long: "Minimize Σ log(1 + exp(−y(x·w + b)))/n + A·‖w‖₁. The target has two labels,\n" +
			"numbers or text; the larger, or the later in the alphabet, is y = +1.\n" + regressionFiles,
		Example: `  nehpe logistic patients.csv --alpha 0.01 --target outcome --standardize
  gzip -dc mail.svm.gz | nehpe logistic - --alpha 0.001 --json`,
	})
}

func (c *console) regressionCommand(m *model, cmd *cobra.Command) *cobra.Command {
	var (
		common solveFlags
		layout tableFlags
		// The unused indices of a LIBSVM file come back only in the output, where they take no memory.
		options = regression.ReadOptions{TwoClasses: m.twoClasses, SkipUnused: true}
	)
	flags := cmd.Flags()
	flags.Var(parsed("A", &m.alpha, parseAlpha), "alpha", "the weight of the penalty, 0 or more (required)")
	flags.BoolVar(&m.standardize, "standardize", false, "fit on columns of mean 0 and variance 1; coefficients stay in the file's units")
	flags.BoolVar(&m.noIntercept, "no-intercept", false, "fix b at 0")
	flags.Var(parsed("COL", &options.Target, parseColumn), "target", "the column to predict, by name or by position from 1 (default: the last)")
	flags.Var(columnList(&options.Categorical), "categorical", "columns to turn into indicators whatever they hold (default: text with a few repeated values)")
	flags.BoolVar(&options.SkipMissing, "skip-missing", false, "leave out the rows that have a missing value")
	flags.BoolVar(&m.skipUnused, "skip-unused", false, "print no coefficient for an index that a LIBSVM file does not use")
	layout.add(cmd)
	common.add(cmd, bestInstance)
	cmd.Args = oneFile
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !flags.Changed("alpha") {
			return usageError(cmd, "%s needs --alpha, the weight of the penalty, as in --alpha 0.1", cmd.Name())
		}
		header, err := layout.header()
		if err != nil {
			return err
		}
		options.Header, options.Decimal, options.Drop = header, layout.decimal, layout.drop
		return c.solve(cmd.Context(), source{args[0], func(r io.Reader) (problem, error) {
			data, err := regression.Read(r, options)
			if err != nil {
				return problem{}, err
			}
			return m.problem(data), nil
		}}, &common)
	}
	return cmd
}

func parseAlpha(text string) (float64, error) {
	alpha, err := parseNumber(text)
	if err == nil && alpha < 0 {
		err = errors.New("it must be 0 or more")
	}
	return alpha, err
}

func (m *model) problem(data regression.Data) problem {
	rows, cols := data.X.Dims()
	x := vector{key: "x", namesKey: "names", title: "coefficients", names: data.Names}
	switch {
	case data.Indices == nil || m.skipUnused:
	case data.Indices[cols-1] > libsvm.MaxIndex:
		data.Warnings = append(data.Warnings, fmt.Sprintf("the index %d is above %d, so only the indices in use are listed, as with --skip-unused",
			data.Indices[cols-1], libsvm.MaxIndex))
	default:
		x.indices = data.Indices
		_, cols = span(data.Indices)
		if unused := cols - len(data.Indices); unused > mostUnusedShown {
			data.Warnings = append(data.Warnings, fmt.Sprintf("%d of the %d indices are unused, and --json lists them all unless you give --skip-unused", unused, cols))
		}
	}
	title := fmt.Sprintf("%s of %q on %s, %s, alpha %v", m.name, data.TargetName, visible.Count(cols, "column"), visible.Count(rows, "row"), m.alpha)
	if m.standardize {
		title += ", standardized"
	}
	return problem{title, func(ctx context.Context, instance string, common framework.Settings) answer {
		settings := regression.Settings{Settings: common, Instance: instance, Standardize: m.standardize, NoIntercept: m.noIntercept}
		result, err := m.fit(ctx, data, m.alpha, settings)
		a := m.answer(data, x, result, err)
		if result.Status == framework.Solved && !slices.ContainsFunc(result.Coefficients, func(w float64) bool { return w != 0 }) {
			if least, err := m.maxAlpha(data, settings); err == nil && least > 0 && least <= m.alpha {
				a.advice = fmt.Sprintf("every coefficient is 0 for an --alpha above about %.4g", least)
			}
		}
		return a
	}}
}

// answer fills in the values of x.
func (m *model) answer(data regression.Data, x vector, result regression.Result, err error) answer {
	x.values = result.Coefficients
	categories := make([]object, len(data.Categories))
	for i, c := range data.Categories {
		categories[i] = object{{"name", c.Name}, {"levels", c.Levels}}
	}
	a := answer{
		Summary: result.Summary, instance: result.Instance, objective: objective(result.Objective), gap: result.Gap,
		figures:  []figure{{"intercept", "intercept", result.Intercept}},
		vectors:  []vector{x},
		extra:    object{{"target", data.TargetName}, {"alpha", m.alpha}, {"rows", len(data.Y)}, {"skipped_rows", data.SkippedRows}, {"categories", categories}},
		warnings: result.Warnings, err: err,
	}
	if m.twoClasses {
		a.vectors[0].title = fmt.Sprintf("coefficients, for the log-odds of %q against %q", data.Classes[1], data.Classes[0])
		a.extra = append(a.extra, member{"classes", data.Classes})
	}
	return a
}
