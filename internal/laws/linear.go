package laws

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space/linear"
)

// normProducts is the length of the search for the direction that a map stretches most.
const normProducts = 100

// Map tests that k is linear, that Adjoint is its adjoint, and all that it declares.
func Map(k linear.Map[vector, vector], seed uint64) error {
	if err := k.Check(); err != nil {
		return err
	}
	m := newProbeMap(k, seed, normProducts)
	rows, cols := m.to.Dim(), m.from.Dim()
	for _, scale := range probeScales {
		m.try(m.normal(cols, scale), m.normal(rows, scale))
	}
	m.eachCorner(cols, func(x []float64, scale float64) { m.try(x, m.normal(rows, scale)) })
	m.eachCorner(rows, func(y []float64, scale float64) { m.try(m.normal(cols, scale), y) })
	m.bounds(m.steepest)
	return m.err()
}

// MapAt tests the laws of [Map] at x and y.
func MapAt(k linear.Map[vector, vector], x, y vector) error {
	if err := k.Check(); err != nil {
		return err
	}
	if err := cmp.Or(checkPoints(k.Domain, []string{"x"}, x), checkPoints(k.Range, []string{"y"}, y)); err != nil {
		return err
	}
	m := newProbeMap(k, 0, normProducts)
	m.setRange(scaleOf(m.from.read(x), m.to.read(y)), false)
	m.try(m.from.read(x), m.to.read(y))
	m.bounds(m.from.read(x))
	return m.err()
}

type probeMap struct {
	*probeLog
	k    linear.Map[vector, vector]
	from probeSpace
	to   probeSpace
	norm float64 // the largest ‖Kx‖/‖x‖ seen
	// steepest is the x at which it was seen, or nil if K is 0.
	steepest []float64
}

func newProbeMap(k linear.Map[vector, vector], seed uint64, products int) *probeMap {
	from, to := probeSpace{k.Domain}, probeSpace{k.Range}
	m := &probeMap{probeLog: newProbeLog(seed, max(from.Roundoff(), to.Roundoff()), from.Dim()+to.Dim()), k: k, from: from, to: to}
	m.measureNorm(products)
	return m
}

func (m *probeMap) try(x, y []float64) {
	x, y = m.from.stored(x), m.to.stored(y)
	kx, ky, other := m.apply(x), m.adjoint(y), m.normal(len(x), scaleOf(x))
	m.same(fresh.AddScaled(kx, -2, m.apply(other)), m.apply(fresh.AddScaled(x, -2, other)), m.norm*(kernel.Norm(x)+2*kernel.Norm(other)),
		probeLaw{"linear", "K(x − 2x′) = Kx − 2Kx′"}, probeSite{x, other})
	underflow := Tiny(m.roundoff) / m.tolerance * (kernel.Norm(x) + kernel.Norm(y))
	m.equal(floats.Dot(kx, y), floats.Dot(x, ky), m.norm*kernel.Norm(x)*kernel.Norm(y)+underflow,
		probeLaw{"adjoint", "⟨Kx, y⟩ = ⟨x, K*y⟩"}, probeSite{x, y})
	m.declarations(x, y, kx, ky)
}

func (m *probeMap) bounds(x []float64) {
	if m.k.Bound > 0 && x != nil {
		stretched := kernel.Norm(m.apply(x))
		m.atMost(stretched, m.k.Bound*kernel.Norm(x), stretched, probeLaw{"norm-bound", "‖Kx‖ ≤ Bound·‖x‖"}, probeSite{x})
	}
}

func (m *probeMap) apply(x []float64) []float64 {
	return probeCall(m.probeLog, m.from, m.to, m.k.Apply, x)
}

func (m *probeMap) adjoint(y []float64) []float64 {
	return probeCall(m.probeLog, m.to, m.from, m.k.Adjoint, y)
}

// measureNorm finds a direction that K stretches most. The adjoint, which may be
// wrong, only steers the search: the norm comes from K alone.
func (m *probeMap) measureNorm(products int) {
	rows, cols := m.to.Dim(), m.from.Dim()
	apply := func(dst, x []float64) {
		copy(dst, m.apply(x))
		if stretch := kernel.Norm(dst); stretch > m.norm {
			m.norm, m.steepest = stretch, slices.Clone(x)
		}
	}
	adjoint := func(dst, y []float64) { copy(dst, m.adjoint(y)) }
	matrix.FromProducts(rows, cols, apply, adjoint).RoughNorm(products, m.normal(cols, 1), make([]float64, rows))
}

func (m *probeMap) declarations(x, y, kx, ky []float64) {
	k, site := m.k, probeSite{x, y}
	sizeX, sizeY := m.norm*kernel.Norm(x), m.norm*kernel.Norm(y)
	if k.IsZero {
		m.same(make([]float64, len(y)), kx, 0, probeLaw{"zero", "Kx = 0 if IsZero"}, site)
	}
	if k.Gram > 0 {
		m.same(fresh.Times(k.Gram, x), m.adjoint(kx), m.norm*sizeX, probeLaw{"gram", "K*K = Gram·I"}, site)
	}
	if k.CoGram > 0 {
		m.same(fresh.Times(k.CoGram, y), m.apply(ky), m.norm*sizeY, probeLaw{"gram", "KK* = CoGram·I"}, site)
	}
	if k.Matrix != nil && len(x) > 0 && len(y) > 0 {
		product := make([]float64, len(y))
		if sparse, ok := k.Matrix.(mat.NonZeroDoer); ok {
			sparse.DoNonZero(func(i, j int, v float64) { product[i] += v * x[j] })
		} else {
			mat.NewVecDense(len(y), product).MulVec(k.Matrix, mat.NewVecDense(len(x), x))
		}
		m.same(kx, product, sizeX, probeLaw{"matrix", "Matrix is K in coordinates"}, site)
	}
	if k.Both != nil {
		both, forward, backward := probeLaw{"both", "Both gives Kx and K*y"}, m.to.poisoned(), m.from.poisoned()
		k.Both(forward, m.from.vector(x), backward, m.to.vector(y))
		m.same(kx, m.to.read(forward), sizeX, both, site)
		m.same(ky, m.from.read(backward), sizeY, both, site)
	}
	if k.GramSolve != nil {
		m.gramSolve(x)
	}
}

// inRange reports whether the spaces can work with numbers of this size.
func (m *probeMap) inRange(size float64) bool {
	return math.Abs(math.Log10(size)) <= float64(LargestExponent(m.roundoff))
}

// gramSolve tries shifts on both sides of ‖K‖². The residual may have the rounding of
// x times the condition of the system, as it does by Woodbury's identity.
func (m *probeMap) gramSolve(x []float64) {
	square, site := cmp.Or(m.norm*m.norm, 1), probeSite{x}
	for _, ratio := range [...]float64{1.0 / 16, 1, 16} {
		shift := ratio * square
		if !m.inRange(math.Sqrt(shift)) || !m.inRange(kernel.Norm(x)/shift) {
			continue
		}
		solution := probeCall(m.probeLog, m.from, m.from, func(dst, x vector) { m.k.GramSolve(dst, shift, x) }, x)
		size := (1 + 1/ratio) * kernel.Norm(x)
		m.same(x, fresh.AddScaled(m.adjoint(m.apply(solution)), shift, solution), size,
			probeLaw{"gram-solve", "(shift·I + K*K)·GramSolve(shift, x) = x"}, site)
		inPlace := m.from.vector(x)
		m.k.GramSolve(inPlace, shift, inPlace)
		m.same(solution, m.from.read(inPlace), size/shift, probeLaw{"gram-solve", "the dst of GramSolve may be x"}, site)
	}
}
