package instances

import "math"

// InertiaBound returns the number that the α of [Inertial] must stay below, for an inner
// instance with this σ. It is that of Alves and Marcavillaca (2020), and falls from 1/3 at σ = 0
// to 0 at σ = 1. It is NaN for any other σ.
func InertiaBound(sigma float64) float64 {
	if !(sigma >= 0 && sigma <= 1) {
		return math.NaN()
	}
	root := math.Sqrt(sigma)
	rho := (1 - sigma) / ((1 + root) * (1 + root))
	return 2 * rho / (1 + 2*rho + math.Sqrt(1+8*rho))
}

// sigmaForInertia is the inverse of InertiaBound.
func sigmaForInertia(alpha float64) float64 {
	root := 2*(1-alpha)*(1-alpha)/(1-alpha+2*alpha*alpha) - 1
	return root * root
}

// An inertiaForm is the quadratic form in (δ, a, b) of [Inertial], for 1 − τ = σ′.
type inertiaForm struct{ alpha, innerSigma float64 }

// constants returns the least σ′ for which some κ makes the form nonnegative, and that κ. This
// makes min(1 − σ′, τ), on which the rates rest, as large as can be. σ′ is 1 if there is none.
func (f inertiaForm) constants() (sigma, kappa float64) {
	sigma = 1
	// σ′ keeps so few bits that 1 − σ′ is exact.
	for step := 0.5; step > 0x1p-40; step /= 2 {
		if weight, ok := f.weight(sigma - step); ok {
			sigma, kappa = sigma-step, weight
		}
	}
	return sigma, kappa
}

// weight looks for a κ with a positive margin, by golden section: the margin is concave in κ.
func (f inertiaForm) weight(sigma float64) (kappa float64, ok bool) {
	const section, rounds = math.Phi - 1, 64
	far, near := 0.0, sigma // the ends of the bracket
	kappa = section * sigma
	best := f.margin(sigma, kappa)
	for i := 0; i < rounds && !(best > 0); i++ {
		other := far + section*(kappa-far)
		if margin := f.margin(sigma, other); margin > best {
			near, kappa, best = kappa, other, margin
		} else {
			far, near = near, other
		}
	}
	return kappa, best > 0
}

// margin is positive only if the form is nonnegative for every δ and every ‖b‖² ≤ σ‖a‖².
// Eliminating δ leaves P‖a‖² + 2R⟨a, b⟩ + S‖b‖² with S ≤ −1/(1 − α)², which is at least
// (P − 2|R|√σ + Sσ)‖a‖², with enough to spare for ε.
func (f inertiaForm) margin(sigma, kappa float64) float64 {
	// The entries are below 4, so this much off the diagonal outweighs all the rounding here.
	const guard = 0x1p-44
	alpha := f.alpha
	g := 1 / (1 - alpha)
	c := alpha * g
	h := alpha * c
	dd, da, db := (sigma-alpha*alpha)*kappa-(1-sigma)*h*h-guard, (sigma+c)*h+alpha*kappa, -g*h-alpha*kappa
	if !(dd > 0) {
		return math.Inf(-1)
	}
	p, r, s := sigma-c*c-kappa-guard-da*da/dd, c*g+kappa-da*db/dd, -g*g-kappa-guard-db*db/dd
	return p - 2*math.Abs(r)*math.Sqrt(f.innerSigma) + s*f.innerSigma
}
