package verify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/space"
)

// Bounds holds the constants of the paper's bounds, which are its methods. A
// method returns NaN if a constant or an argument is out of range, and +Inf if
// the geometry is not regular. Goroutines may share a Bounds.
type Bounds struct {
	// Sigma, Tau and Lambda are σ, τ and λ, as in a [framework.Setting]. A Tau of
	// 0 stands for a method without η, whose rate τ does not limit.
	Sigma, Tau, Lambda float64
	// Convexity and Smoothness are m and M of Definition 2.2. The default is 1.
	Convexity, Smoothness float64
	// Distance is d₀ of (30), or (dw)_z₀(z*) for any solution z*.
	Distance float64
	// Eta is η₀.
	Eta float64
}

// BoundsOf returns the bounds for a run from start, given any solution. An
// instance states η₀ with its first step, so Eta is left 0: set it from the
// PreviousEta of that step's [framework.Record].
func BoundsOf[V any](setting framework.Setting[V], start, solution V) (Bounds, error) {
	g := setting.Geometry
	if err := g.Check(); err != nil {
		return Bounds{}, fmt.Errorf("verify: %w", err)
	}
	if err := checkEnds(g.Space, start, solution); err != nil {
		return Bounds{}, err
	}
	b := boundsAt(setting, g.Distance(start, solution), 0)
	if !b.valid() {
		return Bounds{}, fmt.Errorf("verify: a constant is out of range in %+v", b)
	}
	return b, nil
}

func checkEnds[V any](s space.Space[V], start, solution V) error {
	if err := space.CheckFinite(s, start); err != nil {
		return fmt.Errorf("verify: the starting point: %w", err)
	}
	if err := space.CheckFinite(s, solution); err != nil {
		return fmt.Errorf("verify: the solution: %w", err)
	}
	return nil
}

func boundsAt[V any](setting framework.Setting[V], distance, eta float64) Bounds {
	return Bounds{
		Sigma: setting.Sigma, Tau: setting.Tau, Lambda: setting.Lambda,
		Convexity: setting.Geometry.Convexity, Smoothness: setting.Geometry.Smoothness, Distance: distance, Eta: eta,
	}
}

// Rate returns τ̲ of (20). By (21), each step under a modulus μ shrinks
// (dw)_zₖ(z*) + ηₖ by the factor 1 − τ̲. It is 0 if μ is 0 or M is infinite.
func (b Bounds) Rate(mu float64) float64 {
	if !b.valid() || !(mu >= 0) {
		return math.NaN()
	}
	return min(1/(b.condition()*(1/(1-b.Sigma)+1/(mu*b.Lambda))), b.tau())
}

// Residual returns the bound (23) on ‖rₖ‖*, at step k ≥ 1 under a modulus μ.
func (b Bounds) Residual(mu float64, k int) float64 { return b.ErgodicResidual(mu, k-1, b.Lambda) }

// Epsilon returns the bound (23) on εₖ, at step k ≥ 1 under a modulus μ.
func (b Bounds) Epsilon(mu float64, k int) float64 {
	return b.guard(b.potential(mu, k-1)/(b.Lambda*(1-b.Sigma)), k >= 1 && mu >= 0)
}

// ErgodicResidual returns the bound (26) on ‖rᵃ‖* for the average that skips ℓ
// steps, and whose step sizes add up to the weight Λ.
func (b Bounds) ErgodicResidual(mu float64, skip int, weight float64) float64 {
	return b.guard(2*b.steepness()*math.Sqrt(b.potential(mu, skip))/weight, skip >= 0 && mu >= 0 && weight > 0)
}

// ErgodicEpsilon returns the bound (26) on εᵃ for the same average.
func (b Bounds) ErgodicEpsilon(mu float64, skip int, weight float64) float64 {
	return b.guard(9*b.condition()*b.potential(mu, skip)/((1-b.Sigma)*weight), skip >= 0 && mu >= 0 && weight > 0)
}

// Radius returns 𝒟₀ of Theorem 3.2(b). The static schedule meets its tolerance
// if its Bound is at least twice that.
func (b Bounds) Radius() float64 {
	return b.guard(b.steepness()*(2+1/math.Sqrt(1-b.Sigma))*math.Sqrt(b.Distance+b.Eta), true)
}

// StaticSteps returns (33): the most steps that Framework 2 takes with the
// tolerances ρ and ε and the bound 𝒟. For a method whose εₖ are 0, ε may be +Inf.
func (b Bounds) StaticSteps(rho, epsilon, bound float64) float64 {
	perLogarithm := max(b.condition()*(bound/(b.Lambda*rho)+1/(1-b.Sigma)), 1/b.tau())
	return b.guard(perLogarithm*b.logarithm(rho, epsilon), rho > 0 && epsilon > 0 && bound > 0)
}

// DynamicSteps returns (36): the most steps that Framework 3 takes, over all its
// cycles, with the tolerances ρ and ε.
func (b Bounds) DynamicSteps(rho, epsilon float64) float64 {
	cycles := 1 + math.Ceil(max(math.Log2(2*b.Radius()/(b.Lambda*rho)), 0)) // K; 𝒟 doubles, so the base is 2
	steps := b.condition() * b.logarithm(rho, epsilon) * (1 + 1/(1-b.Sigma) + 1/b.tau()) * math.Exp2(cycles)
	return b.guard(steps, rho > 0 && epsilon > 0)
}

// logarithm is β₁ of (35).
func (b Bounds) logarithm(rho, epsilon float64) float64 {
	budget := b.Distance + b.Eta
	forResidual := 2 * math.Log(4*b.steepness()*math.Sqrt(budget)/(b.Lambda*rho))
	return 2 + max(forResidual, math.Log(budget/(b.Lambda*(1-b.Sigma)*epsilon)), 0)
}

// potential is the right side of (21), for ℓ = 0.
func (b Bounds) potential(mu float64, k int) float64 {
	return math.Exp(float64(k)*math.Log1p(-min(b.Rate(mu), 1-0x1p-53))) * (b.Distance + b.Eta)
}

// steepness is √2·M/√m, the factor of (12).
func (b Bounds) steepness() float64 {
	return math.Sqrt2 * cmp.Or(b.Smoothness, 1) / math.Sqrt(cmp.Or(b.Convexity, 1))
}

func (b Bounds) condition() float64 { return cmp.Or(b.Smoothness, 1) / cmp.Or(b.Convexity, 1) }

func (b Bounds) tau() float64 { return cmp.Or(b.Tau, 1) }

func (b Bounds) regular() bool { return !math.IsInf(b.Smoothness, 1) }

func (b Bounds) valid() bool {
	return b.Sigma >= 0 && b.Sigma < 1 && b.Tau >= 0 && b.Tau < 1 && b.Lambda > 0 &&
		b.Convexity >= 0 && b.condition() >= 1 && b.Distance >= 0 && b.Eta >= 0
}

func (b Bounds) guard(bound float64, argumentsValid bool) float64 {
	switch {
	case !argumentsValid || !b.valid():
		return math.NaN()
	case !b.regular():
		return math.Inf(1)
	}
	return bound
}
