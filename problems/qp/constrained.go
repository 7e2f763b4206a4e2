package qp

import (
	"errors"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// underRelaxation is DR-ADMM's θ under the Halpern and Anderson schedules. These need
// η = 0, which Lemma 4.5 gives for θ < 1.
const underRelaxation = 0.99

// A lifting poses a program as (39): the objective of x plus the indicator of
// the limits on w, subject to RKx − w = 0. R is diagonal, and gives each row
// its own penalty.
type lifting struct {
	*program
	roots []float64 // R
}

func newLifting(g *program) lifting {
	l := lifting{g, make([]float64, g.M+g.N)}
	for i := range l.roots {
		l.roots[i] = kkt.PowerOfTwo(math.Sqrt(rowPenalty(g, i)))
	}
	return l
}

func (l lifting) problem() (p job.Constrained, err error) {
	rows := l.M + l.N
	var entries []sparse.Entry
	l.A.DoNonZero(func(i, j int, v float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: l.roots[i] * v})
	})
	for j := range l.N {
		entries = append(entries, sparse.Entry{Row: l.M + j, Col: j, Value: l.roots[l.M+j]})
	}
	rk, err := publicMatrix(rows, l.N, entries)
	if err != nil {
		return p, err
	}
	lower, upper := make([]float64, rows), make([]float64, rows)
	kernel.Multiply(lower, l.Lower, l.roots)
	kernel.Multiply(upper, l.Upper, l.roots)

	var errs [4]error
	var box convex.Set[[]float64]
	box, errs[0] = convex.Box(lower, upper)
	p.First, errs[1] = objective(l.program)
	p.FirstMap, errs[2] = linear.Sparse[float64](rk)
	p.SecondMap, errs[3] = linear.Scale(-1, linear.Identity(space.Real[float64](rows)))
	p.Second, p.Target = convex.Indicator(box), make([]float64, rows)
	return p, errors.Join(errs[:]...)
}

// lift uses the sign of (40), whose multiplier is −R⁻¹y.
func (l lifting) lift(z pair) job.Triple {
	dst := job.Triple{First: slices.Clone(z.First), Second: make([]float64, len(l.roots)), Third: make([]float64, len(l.roots))}
	l.MulK(dst.Second, z.First)
	for i, root := range l.roots {
		dst.Second[i], dst.Third[i] = root*l.Clamp(i, dst.Second[i]), -z.Second[i]/root
	}
	return dst
}

// read is the inverse of lift.
func (l lifting) read(dst pair, v job.Triple) {
	copy(dst.First, v.First)
	for i, root := range l.roots {
		dst.Second[i] = denoised(l.program, i, -root*v.Third[i], v.Second[i]/root)
	}
}

func (t *task) poseConstrained(method string, schedule framework.Schedule) (job.Posed, error) {
	l := newLifting(t.scaled)
	problem, err := l.problem()
	if err != nil {
		return nil, err
	}
	settings := job.ADMMSettings{Adaptive: true}
	if schedule == framework.Halpern || schedule == framework.Anderson {
		settings.Relaxation = underRelaxation
	}
	return problem.Pose(method, settings, l.lift(t.start), func(v job.Triple) float64 {
		l.read(t.trial, v)
		return t.measure(t.trial)
	})
}
