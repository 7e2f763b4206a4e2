package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nehpe/nehpe/framework"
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
}

func lassoModel() *model {
	return &model{name: "lasso", fit: regression.Lasso, maxAlpha: regression.LassoMaxAlpha}
}

const regressionFiles = `
FILE is a table (CSV, TSV or the like) or in the LIBSVM format, told from its
content. It may be gzipped, or - for standard input. The fit is solved when its
duality gap is at most the tolerance times its objective.`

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
		target string
	)
	flags := cmd.Flags()
	flags.Var(parsed("A", &m.alpha, parseAlpha), "alpha", "the weight of the penalty, 0 or more (required)")
	flags.BoolVar(&m.standardize, "standardize", false, "fit on columns of mean 0 and variance 1; coefficients stay in the file's units")
	flags.BoolVar(&m.noIntercept, "no-intercept", false, "fix b at 0")
	flags.Var(parsed("COL", &target, parseColumn), "target", "the column to predict, by name or by position from 1 (default: the last)")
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
		options := regression.ReadOptions{Header: header, Decimal: layout.decimal, Target: target, Drop: layout.drop, TwoClasses: m.twoClasses}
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
	title := fmt.Sprintf("%s of %q on %s, %s, alpha %v", m.name, data.TargetName, count(cols, "column"), count(rows, "row"), m.alpha)
	if m.standardize {
		title += ", standardized"
	}
	return problem{title, func(ctx context.Context, instance string, common framework.Settings) answer {
		settings := regression.Settings{Settings: common, Instance: instance, Standardize: m.standardize, NoIntercept: m.noIntercept}
		result, err := m.fit(ctx, data, m.alpha, settings)
		a := m.answer(data, result, err)
		if result.Status == framework.Solved && !slices.ContainsFunc(result.Coefficients, func(w float64) bool { return w != 0 }) {
			if least, err := m.maxAlpha(data, settings); err == nil && least > 0 && least <= m.alpha {
				a.advice = fmt.Sprintf("every coefficient is 0 for an --alpha above about %.4g", least)
			}
		}
		return a
	}}
}

func (m *model) answer(data regression.Data, result regression.Result, err error) answer {
	a := answer{
		Summary: result.Summary, instance: result.Instance, objective: objective(result.Objective), gap: result.Gap,
		figures:  []figure{{"intercept", "intercept", result.Intercept}},
		vectors:  []vector{{"x", "names", "coefficients", data.Names, result.Coefficients}},
		extra:    object{{"target", data.TargetName}, {"alpha", m.alpha}},
		warnings: result.Warnings, err: err,
	}
	if m.twoClasses {
		a.vectors[0].title = fmt.Sprintf("coefficients, for the log-odds of %q against %q", data.Classes[1], data.Classes[0])
		a.extra = append(a.extra, member{"classes", data.Classes})
	}
	return a
}
