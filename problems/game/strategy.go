package game

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
)

const (
	// leastNorm stands in for a smaller ‖K‖, which may be all rounding and would
	// allow steps that swamp the point.
	leastNorm = 0.1
	// outlyingNorm is how many times ‖K‖² must exceed that of a matrix of independent
	// entries, for a few singular values to stand out.
	outlyingNorm = 2
	// largestFactor is the greatest order of a dense matrix that is worth factoring.
	largestFactor = 3000
)

func regularizes(schedule framework.Schedule) bool {
	return schedule == framework.Static || schedule == framework.Dynamic || schedule == framework.Warm
}

// run settles the schedule and the method, and runs it. mayChoose says that the
// user named no method.
func (t *task) run(mayChoose bool, diagnose job.Diagnosis) (framework.Summary, error) {
	switch {
	case t.Method.Name == job.MirrorProx:
		t.Prefer(framework.Warm)
	case t.Method.Form != job.ConstrainedForm:
		t.Prefer(framework.Halpern)
	}
	t.Prefer(framework.Plain)
	norm, err := job.Norm(t.Context, t.k)
	if err != nil {
		return framework.Summary{}, err
	}
	t.k.Bound = max(norm, leastNorm)
	if mayChoose && t.Method.Name == job.ChambollePock && t.repaysFactoring(norm) {
		if t.Method, err = job.Lookup(job.DouglasRachford); err != nil {
			return framework.Summary{}, err
		}
	}
	if (t.Method.Form == job.InclusionForm || t.Method.Name == job.BregmanChambollePock) && t.Schedule == framework.Plain {
		t.Ergodic = true // without regularization, only the average has a rate
	}
	posed, err := t.Method.Pose(job.Forms{
		Inclusion: t.poseInclusion, Composite: t.posePrimalDual, WithoutMap: t.poseSplitting, Constrained: t.poseConstrained,
	})
	if err != nil {
		return framework.Summary{}, err
	}
	return t.Run(posed, t.Remaining(), diagnose)
}

// repaysFactoring reports whether a few singular values of K stand out. They
// shorten every explicit step, but do not slow a resolvent.
func (t *task) repaysFactoring(norm float64) bool {
	scaled, ok := t.scaled.Matrix.(*mat.Dense)
	if !ok || min(t.rows, t.cols) > largestFactor {
		return false
	}
	rows, cols, values := float64(t.rows), float64(t.cols), scaled.RawMatrix().Data
	mean := kernel.Sum(values) / (rows * cols)
	variance := kernel.Dot(values, values)/(rows*cols) - mean*mean -
		kernel.Dot(t.means.First, t.means.First)/cols - kernel.Dot(t.means.Second, t.means.Second)/rows
	edge := math.Sqrt(rows) + math.Sqrt(cols) // the norm for independent entries of variance 1
	return norm*norm > outlyingNorm*variance*edge*edge
}
