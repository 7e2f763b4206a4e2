package plots

import (
	"math"

	"github.com/nehpe/nehpe/framework"
)

// resolution sets the thinning: steps are pooled over 1/resolution of their number.
const resolution = 512

// A Run collects the steps of a run for plotting. Its zero value is ready, and
// only one goroutine may use it at a time.
//
// It keeps the first thousand steps whole. Later ones are pooled, about 350 pools
// each time that the count doubles, and of each pool it keeps the least and the
// greatest of every quantity, so that no spike is lost. A million steps take
// about 2 MB, and a billion twice that.
type Run struct {
	// Name labels the run in the legend.
	Name string
	// Bound, if not nil, returns a bound on a step's Regularized residual, such
	// as (23) from verify.Bounds.Residual. Set it before the first step. A value
	// that is not finite is not drawn.
	Bound func(framework.Record) float64

	curves [quantities]curve
	// changes has the residual at the first change of μ in each pool.
	changes []point
	last    framework.Record
	// The current pool holds the steps in [poolStart, poolEnd).
	poolStart, poolEnd int
	regularizes        bool
}

// The quantities that a Run follows.
const (
	residual = iota
	regularized
	bound
	left
	right
	modulus
	quantities
)

// Observe adds a step. It serves as the Observer of [framework.Settings]. If the
// steps' numbers start again, the Run goes on counting.
func (r *Run) Observe(record framework.Record) {
	values := [quantities]float64{
		residual: record.Residual, regularized: record.Regularized, bound: math.NaN(),
		left: record.Left, right: allowed(record), modulus: record.Mu,
	}
	if r.Bound != nil {
		values[bound] = r.Bound(record)
	}
	step := max(record.Step, r.last.Step+1)
	if step >= r.poolEnd {
		r.poolStart, r.poolEnd = step, step+max(1, step/resolution)
	}
	for q, value := range values {
		r.curves[q].add(point{step, value}, r.poolStart)
	}
	marked := len(r.changes) > 0 && r.changes[len(r.changes)-1].step >= r.poolStart
	if r.last.Step > 0 && record.Mu != r.last.Mu && !marked && drawable(record.Residual) {
		r.changes = append(r.changes, point{step, record.Residual})
	}
	r.regularizes = r.regularizes || record.Mu > 0
	r.last = record
	r.last.Step = step
}

// allowed is the right side of (17) as the engine tests it, with the allowance.
func allowed(record framework.Record) float64 {
	length := math.Sqrt(2*record.Right) + record.Allowance
	return length * length / 2
}

type point struct {
	step  int
	value float64
}

// An envelope has the extremes of a quantity over neighbouring steps.
type envelope struct{ low, high point }

// A curve is a quantity against steps, thinned.
type curve struct {
	pools       []envelope
	first, last point
}

func drawable(value float64) bool { return value >= 0 && !math.IsInf(value, 1) }

// add puts a point in the pool that starts at the given step.
func (c *curve) add(p point, poolStart int) {
	if !drawable(p.value) {
		return
	}
	if len(c.pools) == 0 {
		c.first = p
	}
	if len(c.pools) == 0 || c.last.step < poolStart {
		c.pools = append(c.pools, envelope{p, p})
	}
	switch pool := &c.pools[len(c.pools)-1]; {
	case p.value < pool.low.value:
		pool.low = p
	case p.value > pool.high.value:
		pool.high = p
	}
	c.last = p
}

// points returns the ends of the curve and the extremes of its pools, in order.
func (c *curve) points() []point {
	if len(c.pools) == 0 {
		return nil
	}
	points := []point{c.first}
	add := func(p point) {
		if p.step > points[len(points)-1].step {
			points = append(points, p)
		}
	}
	for _, pool := range c.pools {
		if pool.low.step > pool.high.step {
			pool.low, pool.high = pool.high, pool.low
		}
		add(pool.low)
		add(pool.high)
	}
	add(c.last)
	return points
}

// thinned pools the curve further, by a column that does not fall as steps rise.
func (c *curve) thinned(column func(step int) int) []point {
	var coarse curve
	start := 0
	for i, p := range c.points() {
		if i == 0 || column(p.step) != column(start) {
			start = p.step
		}
		coarse.add(p, start)
	}
	return coarse.points()
}
