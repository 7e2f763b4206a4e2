// Package regression fits linear models with a penalty on the 1-norm of their
// coefficients: [Lasso] and [Logistic].
//
// A fit is solved when its duality gap, which bounds how far its objective is
// above the least, is at most Tolerance·objective or is at rounding level.
package regression

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// Data are n samples. No function changes them, so goroutines may share them.
type Data struct {
	// X has a row for each sample. A matrix with a DoNonZero method, such as a
	// SparseMatrix of package linear, is kept sparse.
	X mat.Matrix
	// Y is the target. For [Logistic] it takes two values, of which the larger
	// stands for +1.
	Y []float64

	// The rest is optional, and is filled in by [Read].
	Names      []string // of the columns of X
	TargetName string
	Classes    [2]string // the file's labels for −1 and +1
	Warnings   []string
	// Categories are the columns that became indicators, and SkippedRows counts the
	// rows that SkipMissing left out.
	Categories  []Category
	SkippedRows int
	// Indices has, under SkipUnused, a LIBSVM file's index for each column of X.
	Indices []int
}

// Settings control a fit. The zero value asks for the defaults.
//
// Tolerance is that of the package comment, by default 1e-6. TimeLimit covers
// the set-up too. The default Schedule is the fastest for the instance.
type Settings struct {
	framework.Settings
	// Instance is one of [LassoInstances] or [LogisticInstances]. The default is
	// the inexact proximal point method, with Newton's method inside.
	Instance string
	// Standardize poses the problem on columns of mean 0 and variance 1, dividing
	// by n. The Objective is that problem's; the Coefficients and the Intercept
	// are still in the units of the data. A constant column's coefficient is 0.
	Standardize bool
	// NoIntercept fixes b at 0. Standardize then scales without centring.
	NoIntercept bool
}

// A Result is the outcome of a fit. Its slices belong to the caller.
type Result struct {
	// Summary has the Certificate of the step that gave the Coefficients, for the
	// problem with its columns scaled to length 1.
	framework.Summary
	Instance string
	// Coefficients is w, with exact zeros, and Intercept is b. After a limit they
	// are the nearest to a solution that was seen.
	Coefficients []float64
	Intercept    float64
	// Objective is the value there, and at most Gap above the least.
	Objective, Gap float64
	// Warnings include those of the Data.
	Warnings []string
}

// Lasso minimizes ‖y − Xw − b‖²/(2n) + α‖w‖₁, for α ≥ 0.
//
// A limit and a done context are not errors: the Status tells. The error
// reports bad input, with the zero Status, or is that of [framework.Solve].
func Lasso(ctx context.Context, data Data, alpha float64, settings Settings) (Result, error) {
	result, err := fit(ctx, lassoModel, data, alpha, settings)
	return result, failure(err)
}

// Logistic minimizes Σ log(1 + exp(−yᵢ(xᵢ·w + b)))/n + α‖w‖₁, for α ≥ 0. Its
// errors are as for [Lasso]; it refuses a target without exactly two values.
//
// If α is 0 and a hyperplane separates the classes, there is no minimizer. The
// Result then has such a hyperplane, and a warning.
func Logistic(ctx context.Context, data Data, alpha float64, settings Settings) (Result, error) {
	result, err := fit(ctx, logisticModel, data, alpha, settings)
	return result, failure(err)
}

// LassoMaxAlpha returns the least α at which w = 0 solves [Lasso]. Of the
// settings it reads Standardize and NoIntercept.
func LassoMaxAlpha(data Data, settings Settings) (float64, error) {
	return maxAlpha(lassoModel, data, settings)
}

// LogisticMaxAlpha is [LassoMaxAlpha] for [Logistic].
func LogisticMaxAlpha(data Data, settings Settings) (float64, error) {
	return maxAlpha(logisticModel, data, settings)
}

// LassoInstances returns the names of the registered instances that [Lasso] can
// use, sorted.
func LassoInstances() []string { return applicable(lassoModel) }

// LogisticInstances is [LassoInstances] for [Logistic].
func LogisticInstances() []string { return applicable(logisticModel) }

func failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("regression: %w", err)
}

func fit(ctx context.Context, build builder, data Data, alpha float64, settings Settings) (Result, error) {
	if alpha < 0 || !numeric.Finite(alpha) {
		return Result{}, fmt.Errorf("α is %v; it must be finite and not negative", alpha)
	}
	j, err := job.Begin(ctx, settings.Settings, cmp.Or(settings.Instance, job.InexactProximalPoint), time.Now())
	if err != nil {
		return Result{}, err
	}
	defer j.Close()
	m, err := build(data, settings)
	if err != nil {
		return Result{}, err
	}
	m.penalize(alpha)
	t := newTask(j, m)
	summary, err := t.run()
	if summary.Status == "" {
		t.measure(m.start)
	}
	if summary, err = j.End(summary, err); summary.Status == "" {
		return Result{}, err
	}
	result := Result{
		Summary: summary, Instance: j.Method.Name, Objective: t.objective * m.unit * m.unit, Gap: t.gap * m.unit * m.unit,
		Warnings: slices.Clone(data.Warnings),
	}
	result.Coefficients, result.Intercept = m.restore(m.at)
	if sum := result.Objective + result.Intercept; !numeric.Finite(sum) {
		return Result{}, errOverflow
	}
	if alpha == 0 && m.loss.separated(m.fitted) {
		result.Warnings = append(result.Warnings,
			"the classes are separable, so with α = 0 there is no minimizer: larger coefficients always fit better")
	}
	return result, err
}

func maxAlpha(build builder, data Data, settings Settings) (float64, error) {
	m, err := build(data, settings)
	if err != nil {
		return 0, failure(err)
	}
	m.Evaluate(m.start)
	largest := 0.0
	for j, slope := range m.Gradient()[:len(m.columns)] {
		largest = max(largest, math.Abs(slope)*m.columns[j].penaltyScale)
	}
	return largest * m.unit * (1 + 8*roundoff), nil // rounded up, so that it does give 0
}

func applicable(build builder) []string {
	probe := Data{X: mat.NewDense(4, 2, []float64{1, 0, 2, 1, 0, 3, 1, 1}), Y: []float64{1, 1, -1, -1}}
	return job.Applicable(func(method string, settings framework.Settings) framework.Status {
		result, _ := fit(context.Background(), build, probe, 0.01, Settings{Settings: settings, Instance: method})
		return result.Status
	})
}
