package qp

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	triple      = space.Triple[[]float64, []float64, []float64]
	constrained = operator.Constrained[[]float64, []float64, []float64]
)

// A lifting poses a program as (39): the objective of x plus the indicator of
// the limits on w, subject to RKx − w = 0. R is diagonal, and gives each row
// its own penalty.
type lifting struct {
	*program
	roots []float64 // R
}

func newLifting(g *program) lifting {
	l := lifting{g, make([]float64, g.m+g.n)}
	for i := range l.roots {
		l.roots[i] = powerOfTwo(math.Sqrt(g.penalty(i)))
	}
	return l
}

func (l lifting) problem() (p constrained, err error) {
	rows := l.m + l.n
	var entries []sparse.Entry
	l.a.DoNonZero(func(i, j int, v float64) {
		entries = append(entries, sparse.Entry{Row: i, Col: j, Value: l.roots[i] * v})
	})
	for j := range l.n {
		entries = append(entries, sparse.Entry{Row: l.m + j, Col: j, Value: l.roots[l.m+j]})
	}
	rk, err := publicMatrix(rows, l.n, entries)
	if err != nil {
		return p, err
	}
	lower, upper := make([]float64, rows), make([]float64, rows)
	kernel.Multiply(lower, l.lower, l.roots)
	kernel.Multiply(upper, l.upper, l.roots)

	var errs [4]error
	var box convex.Set[[]float64]
	box, errs[0] = convex.Box(lower, upper)
	p.First, errs[1] = l.objective()
	p.FirstMap, errs[2] = linear.Sparse[float64](rk)
	p.SecondMap, errs[3] = linear.Scale(-1, linear.Identity(space.Real[float64](rows)))
	p.Second, p.Target = convex.Indicator(box), make([]float64, rows)
	return p, errors.Join(errs[:]...)
}

// write uses the sign of (40), whose multiplier is −R⁻¹y.
func (l lifting) write(dst triple, z pair) {
	copy(dst.First, z.First)
	l.mulK(dst.Second, z.First)
	for i, root := range l.roots {
		dst.Second[i], dst.Third[i] = root*l.clamp(i, dst.Second[i]), -z.Second[i]/root
	}
}

func (l lifting) read(dst pair, v triple) {
	copy(dst.First, v.First)
	for i, root := range l.roots {
		dst.Second[i] = l.pressing(i, -root*v.Third[i], v.Second[i]/root)
	}
}

func (j *job) runConstrained(t *task, name string, start pair, settings framework.Settings) (outcome, error) {
	l := newLifting(t.scaled)
	problem, err := l.problem()
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	var instance framework.Instance[triple]
	if name == dradmm {
		admm := instances.ADMMSettings[[]float64, []float64, []float64]{Adaptive: true}
		if settings.Schedule == framework.Halpern || settings.Schedule == framework.Anderson {
			admm.Relaxation = 0.99 // These need η = 0, which Lemma 4.5 gives for θ < 1.
		}
		instance, err = instances.DRADMM(problem, admm)
	} else {
		instance, err = instances.Build(name, problem)
	}
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return runPosed(j, t, posed[triple]{name, instance, l.write, l.read, testEvery}, start, settings)
}
