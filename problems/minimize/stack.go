package minimize

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space/linear"
)

// A stack is cost·Σ fᵢ(yᵢ/wᵢ) at y = (w₁K₁x, w₂K₂x, …). The weights bring each map's norm
// near 1, and the cost brings a multiplier near the size of x. All are powers of two, so the
// scaling rounds nothing.
type stack struct {
	*problem
	cost   float64
	blocks []block
	rows   int
	image  vector // scratch, of the size of y
	pulled vector // and of x
}

type block struct {
	*term
	weight   float64
	from, to int
}

func (b *block) of(y vector) vector { return y[b.from:b.to] }

// cost returns the factor on the objective.
func (p *problem) cost() float64 { return numeric.PowerOfTwo(p.length / p.slope) }

func (p *problem) stack(terms []*term) *stack {
	s := &stack{problem: p, cost: p.cost(), pulled: make(vector, p.n)}
	for _, t := range terms {
		s.blocks = append(s.blocks, block{t, numeric.PowerOfTwo(1 / t.norm), s.rows, s.rows + t.rows()})
		s.rows += t.rows()
	}
	s.image = make(vector, s.rows)
	return s
}

// function returns the sum. If divided, a group of rows in a term may have a step of its own,
// and otherwise only a term.
func (s *stack) function(divided bool) function {
	f := function{Space: s.space(s.rows), TightGap: true, Groups: make([]int, 0, s.rows)}
	conjugates := true
	for _, b := range s.blocks {
		f.Groups = numeric.AppendGroups(f.Groups, b.rows(), divided && b.f.DiagonalProx != nil, b.f.Groups)
		f.PointOffset = math.Hypot(f.PointOffset, b.weight*b.f.PointOffset)
		f.SlopeOffset = math.Hypot(f.SlopeOffset, s.cost/b.weight*b.f.SlopeOffset)
		f.TightGap, conjugates = f.TightGap && b.f.TightGap, conjugates && b.f.Conjugate != nil && s.cheapConjugate(b.term)
	}
	f.Value = func(y vector) (sum float64) {
		for _, b := range s.blocks {
			scale(b.of(s.image), 1/b.weight, b.of(y))
			sum += b.f.Value(b.of(s.image))
		}
		return s.cost * sum
	}
	if conjugates {
		f.Conjugate = func(v vector) (sum float64) {
			for _, b := range s.blocks {
				scale(b.of(s.image), b.weight/s.cost, b.of(v))
				sum += b.f.Conjugate(b.of(s.image))
			}
			return s.cost * sum
		}
	}
	f.Prox = func(dst vector, gamma float64, y vector) {
		for i := range s.blocks {
			s.prox(&s.blocks[i], dst, gamma, nil, y)
		}
	}
	f.DiagonalProx = func(dst, gamma, y vector) {
		for i := range s.blocks {
			switch b := &s.blocks[i]; {
			case divided && b.f.DiagonalProx != nil:
				s.prox(b, dst, 0, gamma, y)
			case b.rows() > 0:
				s.prox(b, dst, gamma[b.from], nil, y)
			}
		}
	}
	return f
}

// cheapConjugate reports whether the conjugate of a term takes no large factorization.
func (p *problem) cheapConjugate(t *term) bool {
	return t.f.Quadratic == nil || t.rows() <= smallOrder || t.isotropic()
}

// prox takes that of one block, with the steps, or if they are nil with γ.
func (s *stack) prox(b *block, dst vector, gamma float64, steps, y vector) {
	out, in, factor := b.of(dst), b.of(y), s.cost/(b.weight*b.weight)
	if b.weight != 1 {
		scale(out, 1/b.weight, in)
		in = out
	}
	if steps == nil {
		b.f.Prox(out, factor*gamma, in)
	} else {
		scale(b.of(s.image), factor, b.of(steps))
		b.f.DiagonalProx(out, b.of(s.image), in)
	}
	if b.weight != 1 {
		scale(out, b.weight, out)
	}
}

// linearMap returns x ↦ y, with a bound that costs nothing.
func (s *stack) linearMap() job.Map {
	k := job.Map{Domain: s.space(s.n), Range: s.space(s.rows), Apply: s.apply, IsZero: s.rows == 0}
	for _, b := range s.blocks {
		k.Bound = math.Hypot(k.Bound, b.weight*b.norm)
	}
	k.Adjoint = func(dst, v vector) {
		clear(dst)
		for i := range s.blocks {
			b := &s.blocks[i]
			b.adjoint(s.pulled, b.of(v))
			kernel.Combine(dst, 1, dst, b.weight, s.pulled)
		}
	}
	return k
}

func (s *stack) apply(dst, x vector) {
	for i := range s.blocks {
		b := &s.blocks[i]
		if b.apply(b.of(dst), x); b.weight != 1 {
			scale(b.of(dst), b.weight, b.of(dst))
		}
	}
}

// entries returns the matrix of that map.
func (s *stack) entries() (*sparse.Matrix, error) {
	m := sparse.Zero(s.rows, s.n)
	for _, b := range s.blocks {
		k := matrix.Scalar(s.n, 1)
		if !b.direct() {
			entries, err := linear.Materialize(b.k)
			if err == nil {
				k, err = matrix.From(entries)
			}
			if err != nil {
				return nil, b.failure("its map", err)
			}
		}
		k.Visit(func(i, j int, value float64) {
			m.Start[b.from+i+1]++
			m.Index, m.Value = append(m.Index, int32(j)), append(m.Value, b.weight*value)
		})
	}
	for i := range s.rows {
		m.Start[i+1] += m.Start[i]
	}
	return m, nil
}

// multipliers returns the terms' own as one of the stack, times a sign.
func (s *stack) multipliers(sign float64) vector {
	v := make(vector, s.rows)
	for _, b := range s.blocks {
		scale(b.of(v), sign*s.cost/b.weight, b.multiplier)
	}
	return v
}

// setMultipliers is the inverse of multipliers.
func (s *stack) setMultipliers(sign float64, v vector) {
	for i := range s.blocks {
		b := &s.blocks[i]
		scale(b.multiplier, sign*b.weight/s.cost, b.of(v))
	}
}

// smoothSum returns cost·Σ fᵢ(Kᵢx), for terms with gradients.
func (p *problem) smoothSum(terms []*term) function {
	cost, sum, pulled := p.cost(), make(vector, p.n), make(vector, p.n)
	f, known := function{Space: p.space(p.n)}, true
	images := make([]vector, len(terms))
	for i, t := range terms {
		images[i], known = make(vector, t.rows()), known && (t.f.Lipschitz > 0 || t.isotropic())
		f.Lipschitz += cost * t.f.Lipschitz * t.norm * t.norm
		f.PointOffset, f.SlopeOffset = max(f.PointOffset, t.f.PointOffset/t.norm), f.SlopeOffset+cost*t.norm*t.f.SlopeOffset
	}
	if f.Lipschitz = max(f.Lipschitz, p.roundoff); !known { // 0 would say that none is known
		f.Lipschitz = 0
	}
	f.Value = func(x vector) (value float64) {
		for i, t := range terms {
			t.apply(images[i], x)
			value += t.f.Value(images[i])
		}
		return cost * value
	}
	f.Gradient = func(dst, x vector) {
		clear(sum)
		for i, t := range terms {
			t.apply(images[i], x)
			t.f.Gradient(images[i], images[i])
			t.adjoint(pulled, images[i])
			kernel.Combine(sum, 1, sum, cost, pulled)
		}
		copy(dst, sum)
	}
	return f
}
