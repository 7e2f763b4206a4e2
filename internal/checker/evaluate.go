package checker

import (
	"math"
	"sync"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/structure"
)

// An evaluation identifies an operator and a point, by its storage.
type evaluation struct {
	operator *node
	point    *float64
}

// An evaluated is what is known of a leaf at one point.
type evaluated struct {
	value []float64
	slope float64 // measured, or NaN
}

// A memory holds the evaluations of one check.
type memory struct {
	values  map[evaluation]*evaluated
	samples []sample
}

// evaluate returns T(z), for a single-valued T, with the slack that it has from
// its own rounding and from the slack dz of z.
func (c *checker) evaluate(n *node, z []float64, dz slack) ([]float64, slack) {
	value, dv := c.evaluateByShape(n, z, dz)
	c.note(n, z, value)
	return value, dv
}

// evaluationError returns the rounding that T(z) has even if z is exact, in each block.
func (c *checker) evaluationError(n *node, z []float64) []BlockSlack {
	_, dv := c.evaluate(n, z, c.stored(z))
	if n.Kind == structure.Leaf && n.Links == nil {
		return []BlockSlack{{span: span{To: n.Dim}, Value: c.usual(dv.over(z))}}
	}
	var used []BlockSlack
	for _, block := range n.Blocks() {
		used = append(used, BlockSlack{span: block, Value: c.usual(dv(block))})
	}
	return used
}

func (c *checker) evaluateByShape(n *node, z []float64, dz slack) ([]float64, slack) {
	switch n.Kind {
	case structure.Sum:
		total, dv := make([]float64, n.Dim), uniform(0)
		for _, term := range n.Terms {
			value, dTerm := c.evaluate(term, z, dz)
			total, dv = fresh.Plus(total, value), dv.plus(dTerm)
		}
		return total, dv
	case structure.Product:
		return c.evaluateBlocks(n, z, dz)
	case structure.Scaled:
		value, dv := c.evaluate(n.Terms[0], z, dz)
		return fresh.Times(n.Factor, value), dv.times(n.Factor)
	case structure.Shifted:
		value, dv := c.evaluate(n.Terms[0], fresh.Minus(z, n.PointShift), dz.plus(c.stored(n.PointShift)))
		return fresh.Plus(value, n.ValueShift), dv.plus(c.stored(n.ValueShift))
	default:
		at := c.apply(n, z)
		if n.Links != nil {
			return at.value, c.stored(at.value).plus(throughLinks(n.Links, dz))
		}
		whole := sync.OnceValue(func() float64 { return c.valueSlack(n, z, at, dz.over(z)) })
		return at.value, func(span) float64 { return whole() }
	}
}

func (c *checker) evaluateBlocks(n *node, z []float64, dz slack) ([]float64, slack) {
	total, dv := make([]float64, n.Dim), uniform(0)
	for i, block := range n.Spans() {
		value, dBlock := c.evaluate(n.Terms[i], z[block.From:block.To], dz.from(block.From))
		copy(total[block.From:], value)
		dv = dv.plus(func(in span) float64 {
			if !overlap(in, block) {
				return 0
			}
			return dBlock(span{From: max(in.From, block.From) - block.From, To: min(in.To, block.To) - block.From})
		})
	}
	return total, dv
}

// apply evaluates a leaf, once for each point.
func (c *checker) apply(n *node, z []float64) *evaluated {
	if len(z) == 0 {
		return &evaluated{value: z}
	}
	key := evaluation{n, &z[0]}
	if c.memory != nil && c.memory.values[key] != nil {
		return c.memory.values[key]
	}
	at := &evaluated{fresh.Image(n.Apply, z), math.NaN()}
	if c.memory != nil {
		c.memory.values[key] = at
	}
	return at
}

// forgetful returns a checker for a search, whose points are too many to keep.
func (c *checker) forgetful() *checker {
	other := *c
	other.memory = nil
	return &other
}

func overlap(a, b span) bool { return a.From < b.To && b.From < a.To }

// throughLinks carries a slack through a linear map block by block, so that a
// large block cannot hide an error in a small one.
func throughLinks(links []structure.Link, dz slack) slack {
	return func(in span) (total float64) {
		for _, link := range links {
			if overlap(in, link.Out) {
				total += link.Norm() * dz(link.In)
			}
		}
		return total
	}
}

func (c *checker) valueSlack(n *node, z []float64, at *evaluated, dz float64) float64 {
	// A few powers find the steepest slope to within about this factor.
	const shortfall = 4
	measured := func() float64 {
		if math.IsNaN(at.slope) {
			at.slope = c.slope(n, z, at.value, dz)
		}
		return at.slope
	}
	slope := n.Lipschitz
	switch {
	case n.Kind == structure.Yosida:
		slope = 1 / n.Factor // its evaluation divides a difference by λ
	case math.IsInf(slope, 1):
		slope = measured()
	case c.mode != Declared && slope > 0:
		slope = min(slope, shortfall*measured())
	}
	size := kernel.Norm(at.value)
	if c.thorough && n.Value != nil {
		// A gradient such as Aᵀ(Az − b) is a sum of terms as large as √(2L·f).
		if terms := math.Sqrt(2 * slope * math.Abs(n.Value(z))); numeric.Finite(terms) {
			size += terms
		}
	}
	return slope*dz + c.unit*size + c.tiny
}

// slope measures how fast T changes within a few slacks of z, by the power method
// on its difference quotients. One that is not finite ends the search.
func (c *checker) slope(n *node, z, value []float64, dz float64) float64 {
	const products = 3
	quotient := func(dst, direction []float64) {
		n.Apply(dst, fresh.Combine(1, z, dz, direction))
		for i := range dst {
			dst[i] = (dst[i] - value[i]) / dz
		}
		if !numeric.Finite(kernel.Norm(dst)) {
			clear(dst)
		}
	}
	return matrix.SelfAdjoint(n.Dim, quotient).RoughNorm(products, numeric.Probe(n.Dim), make([]float64, n.Dim))
}
