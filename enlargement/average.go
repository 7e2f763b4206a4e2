package enlargement

import (
	"math"

	"github.com/nehpe/nehpe/space"
)

// An Average accumulates the transportation formula. If vᵢ ∈ T^[εᵢ](zᵢ) and
// the weights αᵢ sum to 1, then v ∈ T^[ε](z) for
//
//	z = Σ αᵢzᵢ,  v = Σ αᵢvᵢ,  ε = Σ αᵢ(εᵢ + ⟨zᵢ − z, vᵢ − v⟩).
//
// With the weights λᵢ this is the ergodic triple (24). The sums are centred and
// compensated, in float64 whatever the space, so they neither cancel nor drift.
// Only one goroutine may use an Average at a time.
type Average[V any] struct {
	space        space.Space[V]
	point, value mean[V]
	weight       float64
	epsilon      float64 // ε, times the weight
	magnitude    float64 // the same sum, of the sizes of its terms
}

// NewAverage returns an empty average over s.
func NewAverage[V any](s space.Space[V]) *Average[V] {
	return &Average[V]{space: s, point: newMean(s), value: newMean(s)}
}

// Add includes value ∈ T^[epsilon](point), and allocates nothing. The weights
// need not sum to 1. A weight of 0 adds nothing, and one that is negative or
// not finite makes ε NaN, which [Check] refuses.
func (a *Average[V]) Add(weight float64, point, value V, epsilon float64) {
	if weight == 0 {
		return
	}
	if !(weight > 0) || math.IsInf(weight, 0) {
		a.epsilon = math.NaN()
		return
	}
	before := a.weight
	a.weight += weight
	share := weight / a.weight
	dz, dv := a.point.add(a.space, share, point), a.value.add(a.space, share, value)
	var product, size float64
	for i, d := range dz {
		term := d * dv[i]
		product += term
		size += math.Abs(term)
	}
	a.epsilon += weight*epsilon + before*share*product
	a.magnitude += weight*math.Abs(epsilon) + before*share*size
}

// Reset empties the average.
func (a *Average[V]) Reset() {
	a.point.reset()
	a.value.reset()
	a.weight, a.epsilon, a.magnitude = 0, 0, 0
}

// Weight returns the sum of the weights.
func (a *Average[V]) Weight() float64 { return a.weight }

// Claim returns the averaged claim, which is zero if nothing has been added. It
// allocates nothing: the vectors are lent until the next call. Its Rounding is
// that of storing and averaging the terms; add the errors with which they were
// computed. An ε that comes out negative, which for a monotone T only rounding
// can cause, is given as 0.
func (a *Average[V]) Claim() Claim[V] {
	claim := Claim[V]{Point: a.point.vector(a.space), Value: a.value.vector(a.space), Epsilon: a.epsilon}
	if a.weight == 0 {
		return claim
	}
	u := a.space.Roundoff()
	point, value := math.Sqrt(a.point.square), math.Sqrt(a.value.square)
	claim.Epsilon = max(a.epsilon/a.weight, 0)
	claim.Rounding = Rounding{Point: u * point, Value: u * value, Epsilon: u * (a.magnitude/a.weight + point*value)}
	return claim
}

// A mean is a running weighted mean of vectors, in coordinates.
type mean[V any] struct {
	high, low []float64 // the mean is high + low
	deviation []float64
	square    float64 // the mean of the terms' squared norms
	lent      V
}

func newMean[V any](s space.Space[V]) mean[V] {
	n := s.Dim()
	return mean[V]{high: make([]float64, n), low: make([]float64, n), deviation: make([]float64, n), lent: s.New()}
}

// add gives x its share of the mean, and returns x less the mean before.
func (m *mean[V]) add(s space.Space[V], share float64, x V) []float64 {
	s.Coordinates(m.deviation, x)
	high, low := m.high[:len(m.deviation)], m.low[:len(m.deviation)]
	var square float64
	for i, c := range m.deviation {
		square += c * c
		d := (c - high[i]) - low[i]
		step := share*d + low[i]
		sum := high[i] + step
		m.deviation[i], low[i], high[i] = d, step-(sum-high[i]), sum
	}
	m.square += share * (square - m.square)
	return m.deviation
}

func (m *mean[V]) reset() {
	clear(m.high)
	clear(m.low)
	m.square = 0
}

func (m *mean[V]) vector(s space.Space[V]) V {
	s.SetCoordinates(m.lent, m.high)
	return m.lent
}
