package checker

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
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
	mode     Mode
	// graphOnly says that there is no ε to pay for a value that is taken at another point.
	graphOnly bool
	// lastResort is what a strict proof allows on the ε of a term that has no graph to show.
	lastResort float64
	// memory is nil in a search, whose points are too many to keep.
	memory *memory
}

func newChecker(dim int, roundoff float64, mode Mode) *checker {
	c := roundingModel(dim, roundoff)
	c.mode, c.memory = mode, &memory{values: map[evaluation]*evaluated{}}
	return &c
}

func roundingModel(dim int, roundoff float64) checker {
	c := checker{roundoff: roundoff, unit: (8 + math.Sqrt(float64(dim))) * roundoff, tiny: 0x1p-1000, huge: 1e150}
	if roundoff > 0x1p-40 { // float32
		c.tiny, c.huge = 0x1p-126, 1e36
	}
	return c
}

// usual turns a bound on a rounding error, which is in units, into the error to expect.
// A proof may rest on the bound, and reports that.
func (c *checker) usual(bound float64) float64 { return bound * 2 * c.roundoff / c.unit }

// A slack bounds the norm of a vector's error, in any span of its coordinates.
type slack func(span) float64

func uniform(size float64) slack { return func(span) float64 { return size } }

func (s slack) plus(other slack) slack { return func(in span) float64 { return s(in) + other(in) } }

func (s slack) times(a float64) slack { return func(in span) float64 { return a * s(in) } }

// from returns the slack of the coordinates that start at offset.
func (s slack) from(offset int) slack {
	return func(in span) float64 { return s(in.Moved(offset)) }
}

// over returns the slack of the whole of x.
func (s slack) over(x []float64) float64 { return s(span{To: len(x)}) }

// stored returns the slack that x has for being computed and stored.
func (c *checker) stored(x []float64) slack {
	return func(in span) float64 { return c.unit*kernel.Norm(x[in.From:in.To]) + c.tiny }
}

// A query asks for the least ε at which some pair within the slacks of (z, v)
// is in the enlargement.
type query struct {
	z, v         []float64
	dz, dv       slack
	hints, parts [][]float64
	// inverted says that z and v have changed places.
	inverted bool
}

// query gives a claim the slacks of storage and of a multiple of its rounding.
func (c *checker) query(claim *Claim, multiple float64) query {
	q, r := query{z: claim.Point, v: claim.Value, hints: claim.Hints, parts: claim.Parts}, &claim.Rounding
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
	q.dz, q.dv = c.stored(q.z).plus(declared(r.PointError, -0.5)), c.stored(q.v).plus(declared(r.ValueError, 0.5))
	if r.PointErrors != nil {
		q.dz = q.dz.plus(func(in span) float64 { return multiple * kernel.Norm(in.Of(r.PointErrors)) })
		q.dv = q.dv.plus(func(in span) float64 { return multiple * kernel.Norm(in.Of(r.ValueErrors)) })
	}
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
		dz: q.dz.from(in.From), dv: q.dv.from(in.From), hints: cut(q.hints), inverted: q.inverted,
	}
}

// less returns q with a value, which has the given slack, taken out of v.
func (q query) less(value []float64, dv slack) query {
	q.v, q.dv, q.parts = fresh.Minus(q.v, value), q.dv.plus(dv), nil
	return q
}
