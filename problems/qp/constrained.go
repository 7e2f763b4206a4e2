package qp

import (
	"errors"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A lifting poses a program as (39): the objective of x plus the indicator of
// the limits on w, subject to Kx − w = 0. It leaves out the bounds of free variables.
type lifting struct {
	*program
	rows []int // of K
}

func newLifting(g *program) lifting {
	l := lifting{g, make([]int, 0, g.M+g.N)}
	for i := range g.M + g.N {
		if i < g.M || numeric.Finite(g.Lower[i]) || numeric.Finite(g.Upper[i]) {
			l.rows = append(l.rows, i)
		}
	}
	return l
}

// each returns a vector with an entry for each row.
func (l lifting) each(entry func(row int) float64) []float64 {
	v := make([]float64, len(l.rows))
	for i, row := range l.rows {
		v[i] = entry(row)
	}
	return v
}

func (l lifting) matrix() *sparse.Matrix {
	bounded := make([]int32, len(l.rows)-l.M)
	for i, row := range l.rows[l.M:] {
		bounded[i] = int32(row - l.M)
	}
	return stack(l.A, identity(l.N).Select(bounded))
}

func (l lifting) problem(objective convex.Function[[]float64], k *sparse.Matrix) (job.Constrained, error) {
	box, errBox := convex.Box(l.each(func(i int) float64 { return l.Lower[i] }), l.each(func(i int) float64 { return l.Upper[i] }))
	rows := space.Real[float64](k.Rows)
	minus, errMinus := linear.Scale(-1, linear.Identity(rows))
	return job.Constrained{
		First: objective, FirstMap: job.Map{Domain: objective.Space, Range: rows, Apply: k.MulVec, Adjoint: k.MulVecTrans, Matrix: k},
		Second: convex.Indicator(box), SecondMap: minus, Target: rows.New(),
	}, errors.Join(errBox, errMinus)
}

// lift uses the sign of (40), whose multiplier is −y.
func (l lifting) lift(z pair) job.Triple {
	return job.Triple{
		First: slices.Clone(z.First),
		Second: l.each(func(i int) float64 {
			value, _ := l.RowOfK(i, z.First)
			return l.Clamp(i, value)
		}),
		Third: l.each(func(i int) float64 { return -z.Second[i] }),
	}
}

// read is the inverse of lift.
func (l lifting) read(dst pair, v job.Triple) {
	copy(dst.First, v.First)
	clear(dst.Second[l.M:])
	for i, row := range l.rows {
		dst.Second[row] = denoised(l.program, row, -v.Third[i], v.Second[i])
	}
}

func (t *task) poseConstrained(method string, schedule framework.Schedule) (job.Posed, error) {
	l := newLifting(t.scaled)
	k := l.matrix()
	measure := func(v job.Triple) float64 {
		l.read(t.trial, v)
		return t.measure(t.trial)
	}
	if method != job.DRADMM {
		f, errObjective := t.objective()
		problem, err := l.problem(f, k)
		if err := errors.Join(errObjective, err); err != nil {
			return nil, err
		}
		return problem.Pose(method, job.ADMMSettings{}, l.lift(t.start), measure)
	}
	f := smoothObjective(l.program)
	f.Quadratic = func() convex.Coefficients { return convex.Coefficients{Hessian: l.P, Linear: l.Q} }
	problem, errProblem := l.problem(f, k)
	// Polishing needs a system of the same pattern, so one analysis serves both.
	system, err := shifted.NewRows(matrix.FromSparse(l.P), matrix.FromSparse(k), shifted.Analysis{General: l.M, Borrow: t.lendFactors})
	if err := errors.Join(errProblem, err); err != nil {
		return nil, err
	}
	problem.FirstMap.Matrix = shifted.Analysed{Matrix: k, System: system}
	weights := l.each(func(i int) float64 { return rowPenalty(l.program, i) })
	return problem.PoseRows(job.RowSettings{Weights: weights}, schedule, l.lift(t.start), measure)
}
