package laws

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space/linear"
)

// Map tests that k is linear, that Adjoint is its adjoint, and all that it declares.
func Map[V, W any](k linear.Map[V, W], seed uint64) error {
	if err := k.Check(); err != nil {
		return err
	}
	from, to := probeSpace[V]{k.Domain}, probeSpace[W]{k.Range}
	l := newProbeLog(seed, max(from.Roundoff(), to.Roundoff()), from.Dim()+to.Dim())
	m := probeMap[V, W]{probeLog: l, k: k, from: from, to: to}
	steepest := m.steepest()
	for _, scale := range probeScales {
		x, other, y := from.stored(l.normal(from.Dim(), scale)), l.normal(from.Dim(), scale), to.stored(l.normal(to.Dim(), scale))
		kx, ky, site := m.apply(x), m.adjoint(y), probeSite{x, y}
		l.same(plusTimes(kx, -2, m.apply(other)), m.apply(plusTimes(x, -2, other)), m.norm*(probeNorm(x)+2*probeNorm(other)),
			probeLaw{"linear", "K(x − 2x′) = Kx − 2Kx′"}, probeSite{x, other})
		l.equal(floats.Dot(kx, y), floats.Dot(x, ky), m.norm*probeNorm(x)*probeNorm(y), probeLaw{"adjoint", "⟨Kx, y⟩ = ⟨x, K*y⟩"}, site)
		m.declarations(x, y, kx, ky)
	}
	if k.Bound > 0 {
		l.atMost(m.norm, k.Bound, m.norm, probeLaw{"norm-bound", "‖Kx‖/‖x‖ ≤ Bound"}, probeSite{steepest})
	}
	return l.err()
}

type probeMap[V, W any] struct {
	*probeLog
	k    linear.Map[V, W]
	from probeSpace[V]
	to   probeSpace[W]
	norm float64 // the largest ‖Kx‖/‖x‖ seen
}

func (m *probeMap[V, W]) apply(x []float64) []float64 {
	return probeCall(m.probeLog, m.from, m.to, m.k.Apply, x)
}

func (m *probeMap[V, W]) adjoint(y []float64) []float64 {
	return probeCall(m.probeLog, m.to, m.from, m.k.Adjoint, y)
}

// steepest finds by the power method a direction that K stretches most.
func (m *probeMap[V, W]) steepest() (direction []float64) {
	x := m.normal(m.from.Dim(), 1)
	for i := 0; i < 50 && probeNorm(x) > 0 && m.broken == nil; i++ {
		floats.Scale(1/probeNorm(x), x)
		kx := m.apply(x)
		if stretch := probeNorm(kx); stretch > 0 {
			if stretch > m.norm {
				m.norm, direction = stretch, x
			}
			floats.Scale(1/stretch, kx)
		}
		x = m.adjoint(kx)
	}
	return direction
}

func (m *probeMap[V, W]) declarations(x, y, kx, ky []float64) {
	k, site := m.k, probeSite{x, y}
	sizeX, sizeY := m.norm*probeNorm(x), m.norm*probeNorm(y)
	if k.IsZero {
		m.same(make([]float64, len(y)), kx, 0, probeLaw{"zero", "Kx = 0 if IsZero"}, site)
	}
	if k.Gram > 0 {
		m.same(probeScaled(k.Gram, x), m.adjoint(kx), m.norm*sizeX, probeLaw{"gram", "K*K = Gram·I"}, site)
	}
	if k.CoGram > 0 {
		m.same(probeScaled(k.CoGram, y), m.apply(ky), m.norm*sizeY, probeLaw{"gram", "KK* = CoGram·I"}, site)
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
}
