package enlargement

import (
	"math"

	"github.com/nehpe/nehpe/internal/structure"
)

type (
	node = structure.Node
	span = structure.Span
)

// A checker holds the rounding model of one call of Check.
type checker struct {
	roundoff float64
	// unit is the relative error of a vector that took a few operations to compute.
	unit float64
	// tiny and huge bound the lengths at which arithmetic has relative errors.
	tiny, huge float64
	// thorough allows the rules that cost more than an evaluation or two.
	thorough bool
	values   map[evaluation][]float64
}

func newChecker(dim int, roundoff float64) checker {
	c := checker{
		roundoff: roundoff, unit: (8 + math.Sqrt(float64(dim))) * roundoff,
		tiny: 0x1p-1000, huge: 1e150, values: map[evaluation][]float64{},
	}
	if roundoff > 0x1p-40 { // float32
		c.tiny, c.huge = 0x1p-126, 1e36
	}
	return c
}

// A slack bounds the norm of a vector's error, in any span of its coordinates.
type slack func(span) float64

func uniform(size float64) slack { return func(span) float64 { return size } }

func (s slack) plus(other slack) slack { return func(in span) float64 { return s(in) + other(in) } }

func (s slack) times(a float64) slack { return func(in span) float64 { return a * s(in) } }

// from returns the slack of the coordinates that start at offset.
func (s slack) from(offset int) slack {
	return func(in span) float64 { return s(span{From: in.From + offset, To: in.To + offset}) }
}

// over returns the slack of the whole of x.
func (s slack) over(x []float64) float64 { return s(span{To: len(x)}) }

// stored returns the slack that x has for being computed and stored.
func (c checker) stored(x []float64) slack {
	return func(in span) float64 { return c.unit*norm(x[in.From:in.To]) + c.tiny }
}

// A query asks for the least ε at which some pair within the slacks of (z, v)
// is in the enlargement.
type query struct {
	z, v         []float64
	dz, dv       slack
	hints, parts [][]float64
}

// withRounding gives q the slacks of storage and of a multiple of r.
func (c checker) withRounding(q query, r Rounding, multiple float64) query {
	declared := func(size, power float64) slack {
		if r.Stiffness == nil || size == 0 {
			return uniform(multiple * size)
		}
		return func(in span) (largest float64) {
			last := 0.0
			for _, h := range r.Stiffness[in.From:in.To] {
				if h > 0 && h != last {
					largest, last = max(largest, math.Pow(h, power)), h
				}
			}
			return multiple * size * largest
		}
	}
	q.dz, q.dv = c.stored(q.z).plus(declared(r.Point, -0.5)), c.stored(q.v).plus(declared(r.Value, 0.5))
	return q
}

// slacks returns the slacks of the whole of z and v.
func (q query) slacks() (dz, dv float64) { return q.dz.over(q.z), q.dv.over(q.v) }

// block returns q restricted to one factor of a product.
func (q query) block(in span) query {
	cut := func(vectors [][]float64) (blocks [][]float64) {
		for _, x := range vectors {
			blocks = append(blocks, x[in.From:in.To])
		}
		return blocks
	}
	return query{
		z: q.z[in.From:in.To], v: q.v[in.From:in.To],
		dz: q.dz.from(in.From), dv: q.dv.from(in.From), hints: cut(q.hints),
	}
}

// less returns q with a value, which has the given slack, taken out of v.
func (q query) less(value []float64, dv slack) query {
	q.v, q.dv, q.parts = minus(q.v, value), q.dv.plus(dv), nil
	return q
}

// settle turns a computed gap, whose error is up to noise, into a bound. Noise
// counts for the claim if it is slight beside the gap or is of the order
// u‖v‖‖z‖. Otherwise it counts against it, so that neither a large constant in f
// nor a distant hint can drown a gap.
func (q query) settle(gap, noise float64) float64 {
	const slight, order = 1.0 / 64, 16
	dz, dv := q.slacks()
	forgiven := max(slight*gap, order*dz*norm(q.v)+2*dv*norm(q.z))
	switch {
	case !finite(gap+noise) || gap < -order*(noise+forgiven): // a negative gap shows that a part is wrong
		return math.Inf(1)
	case noise <= forgiven:
		return max(gap-noise, 0)
	default:
		return max(gap, 0) + noise
	}
}
