package verify

import "github.com/nehpe/nehpe/framework"

// A rule indexes the table of rules.
type rule int

const (
	ruleAccepts rule = iota
	ruleSchedules
	ruleGeometry
	ruleDeterministic
	ruleInitialEta
	ruleConverges
	ruleIndependent
	ruleRetune
	ruleScale
	ruleProof

	ruleFinishes // the first of those that a single run can check
	ruleUnchanged
	ruleFinite
	ruleStepSize
	ruleNonnegative
	ruleEta
	ruleDomain
	ruleTerms
	ruleInclusion
	ruleErrorCondition
	ruleLemma25a
	ruleLemma25b
	ruleLemma25c
	ruleLemma25d
	ruleRate
	ruleTrialRate
	ruleResidualBound
	ruleEpsilonBound
	ruleErgodicInclusion
	ruleErgodicResidual
	ruleErgodicEpsilon
	ruleLemma31
	ruleStaticSteps
	ruleRadius
	ruleLargeBound
	ruleDynamicSteps
	ruleSubgradient
	rulePotential
	ruleAcceleratedRate
	ruleLargeStep

	ruleLemma42 // the first of DR-ADMM's
	ruleLemma46a
	ruleLemma46b
	ruleADMMEta
	ruleADMMOutput
	ruleCount
)

// rules is the one table that every entry point checks and reports from. d(a→b)
// stands for (dw)_a(b), z₋ for zₖ₋₁ and z₊ for zₖ.
var rules = [ruleCount]struct{ name, statement string }{
	ruleAccepts:       {"accepts", "the constructor accepts a problem, a well-conditioned one among them"},
	ruleSchedules:     {"schedules", "each schedule that the method lists serves a problem"},
	ruleGeometry:      {"geometry", "w obeys (6)–(12) with its declared m and M"},
	ruleDeterministic: {"deterministic", "a run repeats bit for bit, on a new instance and on a used one"},
	ruleInitialEta:    {"initial-eta", "η₀ ≤ 100·d₀ on well-conditioned problems, so that (17) has force"},
	ruleConverges:     {"converges", "z̃ comes 1000 times nearer to the solution of a well-conditioned problem"},
	ruleIndependent:   {"independent", "two instances, each on its own problem, do not change each other's steps"},
	ruleRetune:        {"retune", "Retune stops moving the point, so that the theorems cover the rest of the run"},
	ruleScale:         {"scale", "a stated Scale is within 10⁴ times what some step needs"},
	ruleProof:         {"proof", "(16) and (17) hold on every problem with the declared moduli"},

	ruleFinishes:       {"finishes", "the code neither panics nor returns an error"},
	ruleUnchanged:      {"unchanged", "a run leaves zₖ₋₁, z₀ and the problem unchanged"},
	ruleFinite:         {"finite", "a step writes z̃ₖ and zₖ, and all its values are finite"},
	ruleStepSize:       {"step-size", "λₖ ≥ λ"},
	ruleNonnegative:    {"nonnegative", "εₖ ≥ 0 and ηₖ ≥ 0"},
	ruleEta:            {"eta", "only a cycle's first step states η₀, and η = 0 where τ = 0"},
	ruleDomain:         {"domain", "z̃ₖ and zₖ are in Z"},
	ruleTerms:          {"terms", "the terms of T have the moduli that they declare, and they and w obey their laws where the run goes"},
	ruleInclusion:      {"inclusion", "(16): r̃ₖ ∈ T^[εₖ](z̃ₖ) is proved, for the problem's own T"},
	ruleErrorCondition: {"error-condition", "(17): d(z₊→z̃) + λε + η ≤ σ·d(z₋→z̃) + (1−τ)η₋"},

	ruleLemma25a:         {"lemma-2.5a", "d(z₋→z) + d(z₊→z̃) = d(z₊→z) + d(z₋→z̃) + λ⟨r, z̃ − z⟩"},
	ruleLemma25b:         {"lemma-2.5b", "d(z₊→z) + (1−σ)d(z₋→z̃) + λ(⟨r, z̃ − z⟩ + ε) + η ≤ d(z₋→z) + (1−τ)η₋"},
	ruleLemma25c:         {"lemma-2.5c", "d(z₊→z*) + (1−σ)d(z₋→z̃) + λμ·d(z̃→z*) + η ≤ d(z₋→z*) + (1−τ)η₋"},
	ruleLemma25d:         {"lemma-2.5d", "(1−σ)·max(d(z₋→z̃), d(z₊→z̃)) ≤ d(z₋→z*) + η₋"},
	ruleRate:             {"rate", "(20), (21): d(zₖ→z*) + ηₖ shrinks by 1 − τ̲ a step"},
	ruleTrialRate:        {"trial-rate", "(22): ‖∇w(z̃ₖ) − ∇w(z*)‖* shrinks by √(1 − τ̲) a step"},
	ruleResidualBound:    {"residual-bound", "(23): the bound on ‖rₖ‖*"},
	ruleEpsilonBound:     {"epsilon-bound", "(23): the bound on εₖ"},
	ruleErgodicInclusion: {"ergodic-inclusion", "(25): εᵃ ≥ 0 and rᵃ ∈ (S + T)^[εᵃ](z̃ᵃ)"},
	ruleErgodicResidual:  {"ergodic-residual", "(26): the bound on ‖rᵃ‖*"},
	ruleErgodicEpsilon:   {"ergodic-epsilon", "(26): the bound on εᵃ"},
	ruleLemma31:          {"lemma-3.1", "d(z₀→z*_μ) ≤ d₀"},
	ruleStaticSteps:      {"theorem-3.2a", "(33): the most steps in a cycle of Framework 2"},
	ruleRadius:           {"theorem-3.2b", "‖∇w(z̃ₖ) − ∇w(z₀)‖* ≤ 𝒟₀"},
	ruleLargeBound:       {"theorem-3.2c", "‖r̃‖* ≤ ρ at the end of a cycle with 𝒟 ≥ 2𝒟₀"},
	ruleDynamicSteps:     {"theorem-3.3", "(36): the most steps of Framework 3"},

	ruleSubgradient:     {"subgradient", "r̃ₖ is an εₖ-subgradient of f at z̃ₖ"},
	rulePotential:       {"potential", "Aₖ(f(z̃ₖ) − f*) + ‖xₖ − z*‖²/2 never rises between restarts"},
	ruleAcceleratedRate: {"accelerated-rate", "f(z̃ₖ) − f* ≤ 2‖z₀ − z*‖²/(λk²), from the last restart"},
	ruleLargeStep:       {"large-step", "λₖ‖z̃ₖ − zₖ₋₁‖ ≥ θ"},

	ruleLemma42:    {"lemma-4.2", "(54)–(57): the optimality conditions of an ADMM step"},
	ruleLemma46a:   {"lemma-4.6a", "‖q₁‖‖p₁‖ + ‖a₁‖²_G ≤ 8θ·max(β, 1/β)·d₀/(2−θ)"},
	ruleLemma46b:   {"lemma-4.6b", "(63): (1−θ)⟨qₖ, pₖ₋₁⟩ + ‖aₖ‖²_G/2 ≤ ⟨qₖ, pₖ⟩ + ‖aₖ₋₁‖²_G/2"},
	ruleADMMEta:    {"admm-eta", "η₀ ≤ 8(σ+θ−1)·max(β, 1/β)·d₀/((2−θ)(1−τ))"},
	ruleADMMOutput: {"admm-output", "(53): the output satisfies the inclusion, with a residual within ρ"},
}

// ruleOf returns the rule for a condition that the engine checks.
func ruleOf(condition framework.Condition) rule {
	switch condition {
	case framework.Finite:
		return ruleFinite
	case framework.StepSize:
		return ruleStepSize
	case framework.Nonnegative:
		return ruleNonnegative
	case framework.InitialEta, framework.NoEta:
		return ruleEta
	case framework.Domain:
		return ruleDomain
	case framework.Unchanged:
		return ruleUnchanged
	case framework.Modulus, framework.Laws:
		return ruleTerms
	case framework.Inclusion:
		return ruleInclusion
	case framework.RelativeError:
		return ruleErrorCondition
	}
	return ruleFinishes
}

// The reasons for which a rule does not apply.
const (
	noModulus    = "μ = 0, so there is no linear rate"
	notRegular   = "the geometry is not regular: M is infinite"
	pointMoved   = "the Halpern, Anderson and accelerated schedules move the point between steps"
	noReference  = "the solution of the regularized problem (28) was not found"
	notFramework = "the cycle is not one of Framework 2 with its pointwise stopping rule"
	notDynamic   = "the schedule is not Framework 3"
	atFloor      = "the terms are down at the rounding allowance"
)
