// Package rowadmm is DR-ADMM with a penalty for each row, on coordinates. Package
// instances gives it the caller's vector types.
package rowadmm

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
)

// A Triple is z = (s, y, x).
type Triple [3][]float64

// A Problem is to minimize ½sᵀQs + qᵀs + f(y) subject to Ds + Cy = c, for a number C.
type Problem struct {
	Hessian matrix.Map
	Linear  []float64
	// Prox replaces y by the prox of f with the steps γ, which are equal within Groups.
	Prox   func(y, gamma []float64)
	Groups []int
	// D has entries, or else Norm bounds it.
	D        matrix.Map
	Norm     float64
	System   *shifted.Rows // for Q and D, if it has been analysed
	C        float64
	Target   []float64
	Roundoff float64
}

// Settings are valid values for those of the instance, with the constants of its θ.
type Settings struct {
	Level             float64
	Weights           []float64
	Theta, Sigma, Tau float64
	Solve             func(r []float64, shift float64, penalties []float64) error
}

// A Method takes the steps.
type Method struct {
	Problem
	Settings
	Metric Metric

	first subproblem
	adaptation
	// preparedAt is the μ that first and gamma are ready for, or NaN.
	preparedAt float64
	// β₁, its reciprocal, and the steps of the prox in (45).
	beta1, inverse1, gamma []float64
	weighted               []float64 // (1 + μ)H

	hat   Triple
	c, b  []float64 // the right-hand sides of (42)
	bare  bool      // whether the Target is 0
	moved []float64
}

// New analyses the problem, and factors nothing.
func New(p Problem, settings Settings) (m *Method, err error) {
	m = &Method{Problem: p, Settings: settings, bare: kernel.MaxAbs(p.Target) == 0}
	if m.first, err = newSubproblem(&m.Problem, settings.Solve); err != nil {
		return nil, err
	}
	n, rows := p.D.Cols, p.D.Rows
	numeric.Allocate(n, &m.weighted, &m.c, &m.Metric.weights[0], &m.Metric.stiffness)
	numeric.Allocate(rows, &m.beta1, &m.inverse1, &m.gamma, &m.b, &m.moved, &m.Metric.weights[1], &m.Metric.weights[2])
	m.startAdapting()
	m.Reset()
	return m, nil
}

// A Step holds what [Method.Take] reads and writes.
type Step struct {
	Anchor, Point, Trial, Next Triple
	Mu                         float64
	K                          int
	First                      bool // of the run
	Eta, InitialEta, Scale     float64
}

// Take is steps (a)–(c) of the method.
func (m *Method) Take(step *Step) error {
	if step.First {
		m.first.forget()
	}
	if err := m.prepare(step.Mu); err != nil {
		return err
	}
	hat := m.blend(step)
	s, y, xTilde := step.Next[0], step.Next[1], step.Trial[2]

	// (42) and (43) say that (Q + H)s − D*x̃ = Hŝ − q and Ds + x̃/β₁ = c − Cy + x̂/β₁.
	kernel.Multiply(m.c, m.weighted, hat[0])
	kernel.Combine(m.c, 1, m.c, -1, m.Linear)
	kernel.Multiply(m.b, m.inverse1, hat[2])
	kernel.Combine(m.b, 1, m.b, -m.C, step.Point[1])
	if !m.bare {
		kernel.Combine(m.b, 1, m.b, 1, m.Target)
	}
	miss, err := m.first.solve(s, xTilde, m.c, m.b)
	if err != nil {
		return err
	}
	step.Scale = miss / m.Roundoff

	kernel.Multiply(y, m.gamma, xTilde) // (45), with u of (44) put in
	kernel.Combine(y, m.C, y, 1, hat[1])
	m.Prox(y, m.gamma)
	copy(step.Trial[0], s)
	copy(step.Trial[1], y)

	// By (43), βp of (47) is βC(y − y₋) + (x₋ − x̃), so (46) needs no product with D.
	x, force := step.Next[2], m.b
	kernel.Combine(m.moved, m.C, y, -m.C, step.Point[1])
	kernel.Multiply(force, m.beta, m.moved)
	kernel.Combine(x, 1, step.Point[2], -1, xTilde)
	kernel.Combine(force, 1, force, 1, x)
	kernel.Combine(x, 1, step.Point[2], -m.Theta, force)
	if m.Tau > 0 {
		m.stateEta(step, force)
	}
	return nil
}

// prepare has the weights of both subproblems ready for μ.
func (m *Method) prepare(mu float64) error {
	if mu == m.preparedAt {
		return nil
	}
	m.preparedAt = math.NaN()
	shrink, grow := m.Theta/(m.Theta+mu), (1+mu)*m.C*m.C
	for i, beta := range m.beta {
		m.beta1[i], m.inverse1[i], m.gamma[i] = shrink*beta, 1/(shrink*beta), 1/(grow*beta)
	}
	kernel.Combine(m.weighted, 1+mu, m.Metric.weights[0], 0, m.Metric.weights[0])
	if err := m.first.factor(m.weighted, m.beta1); err != nil {
		return err
	}
	m.preparedAt = mu
	return nil
}

// blend returns (ŝ, ŷ, x̂) of (41).
func (m *Method) blend(step *Step) Triple {
	if step.Mu == 0 {
		return step.Point
	}
	for i, mu := range [...]float64{step.Mu, step.Mu, step.Mu / m.Theta} {
		if m.hat[i] == nil {
			m.hat[i] = make([]float64, len(step.Point[i]))
		}
		kernel.Combine(m.hat[i], 1/(1+mu), step.Point[i], mu/(1+mu), step.Anchor[i])
	}
	return m.hat
}

// stateEta gives ηₖ of Lemma 4.7, and η₀ at the first step of a cycle. force is βp.
func (m *Method) stateEta(step *Step, force []float64) {
	theta, sigma := m.Theta, m.Sigma
	p := theta * kernel.WeightedDot(m.Metric.weights[2], force, force) // ‖p‖² with the weights β
	step.Eta = (sigma - (theta-1)*(theta-1)) / (2 * theta) * p
	if step.K == 1 {
		carry := (sigma + theta - 1) / (theta * (1 - m.Tau))
		step.InitialEta = carry * math.Sqrt(kernel.WeightedDot(m.beta, m.moved, m.moved)) * math.Sqrt(p)
	}
}
