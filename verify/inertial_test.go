package verify_test

import (
	"fmt"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/verify"
)

// withInertia gives the instances of a constructor a share of the inertia that their σ allows.
func withInertia[P, V, S any](construct func(P, S) (framework.Instance[V], error), settings S, share float64) func(P) (framework.Instance[V], error) {
	return func(p P) (framework.Instance[V], error) {
		inner, err := construct(p, settings)
		if err != nil {
			return nil, err
		}
		return instances.Inertial(inner, share*instances.InertiaBound(inner.Setting().Sigma))
	}
}

func relaxedBy(p inclusion, relaxation float64) (framework.Instance[box], error) {
	return instances.ProximalPoint[box](p, instances.ProximalSettings{Relaxation: relaxation})
}

func TestInertialMethodsPassTheKit(t *testing.T) {
	const share = 0.95
	backtrack := instances.StepSettings{Backtrack: true}
	inexact := func(p inclusion, settings instances.InexactSettings[box]) (framework.Instance[box], error) {
		return instances.InexactProximalPoint(operator.Problem[box](p), settings)
	}
	for _, method := range []instances.Method{
		{Name: "forward-backward", Inclusion: withInertia(instances.ForwardBackward[box], instances.StepSettings{}, share)},
		{Name: "backtracking-forward-backward", Inclusion: withInertia(instances.ForwardBackward[box], backtrack, share)},
		{Name: "relaxed-proximal-point", Inclusion: withInertia(relaxedBy, 1.5, share)},
		{Name: "inexact-proximal-point", Inclusion: withInertia(inexact, instances.InexactSettings[box]{}, share)},
		{Name: "backtracking-tseng", Inclusion: withInertia(instances.Tseng[box], backtrack, share)},
		{Name: "korpelevich", Inclusion: withInertia(instances.Korpelevich[box], instances.StepSettings{}, share)},
		{Name: "davis-yin", Composite: withInertia(instances.DavisYin[box], instances.SplittingSettings{Adaptive: true}, share)},
		{Name: "condat-vu", Composite: withInertia(instances.CondatVu[box, box], instances.PrimalDualSettings{}, share)},
		{Name: "shortened-tseng", Inclusion: func(p inclusion) (framework.Instance[box], error) {
			return instances.InertialTseng(p, instances.InertialSettings{Inertia: 0.25, Step: backtrack})
		}},
	} {
		t.Run(method.Name, func(t *testing.T) {
			for i := range uint64(max(*seeds, 1)) {
				if _, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i, Problems: 12, NoProof: true}); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestInertialMethodsAreProved(t *testing.T) {
	requireVerdict(t, must(verify.Prove(t.Context(), must(instances.Lookup("inertial-tseng")), verify.ProofSettings{})), verify.Proved, "")
	for _, method := range []instances.Method{
		{Name: "forward-backward", Inclusion: withInertia(instances.ForwardBackward[box], instances.StepSettings{}, 0.99)},
		{Name: "douglas-rachford", Composite: withInertia(instances.DouglasRachford[box], instances.SplittingSettings{}, 0.99)},
	} {
		t.Run(method.Name, func(t *testing.T) {
			requireVerdict(t, must(verify.Prove(t.Context(), method, unitModuli)), verify.Proved, "")
		})
	}
}

// An overrelaxed step is the worst that its σ allows, so the prover must find the wrapper's σ′.
func TestInertiaIsProvedUpToItsBound(t *testing.T) {
	for _, relaxation := range []float64{1, 1.5, 1.9} {
		for _, share := range []float64{0.1, 0.6, 0.999} {
			t.Run(fmt.Sprint(relaxation, share), func(t *testing.T) {
				proof := must(verify.Prove(t.Context(), onInclusion(withInertia(relaxedBy, relaxation, share)), unitModuli))
				requireVerdict(t, proof, verify.Proved, "")
				requireLeast(t, proof, proof.Sigma, 1e-6)
			})
		}
	}
}

// forcedInertia is a relaxed proximal point method with any α, and the constants that serve
// longest as α rises to its bound: σ′ near 1, τ near 0, and κ = c².
func forcedInertia(relaxation, share float64) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		inner, err := relaxedBy(p, relaxation)
		if err != nil {
			return nil, err
		}
		forced := inner.Setting()
		alpha := share * instances.InertiaBound(forced.Sigma)
		s, c := forced.Operator.Space, alpha/(1-alpha)
		forced.Sigma, forced.Tau, forced.Lambda = 1-1e-4, 1e-4, forced.Lambda/(1-alpha)
		z, move, w := s.New(), s.New(), s.New()
		return framework.NewInstance(forced, func(out *step, in *state) error {
			if in.K == 1 {
				s.Copy(z, in.Point)
				s.Combine(move, 1, z, -1, z)
			}
			s.Combine(w, 1, in.Point, alpha-c, move)
			s.Combine(z, 1, in.Point, -c, move)
			err := inner.Step(out, &state{Point: w, Anchor: in.Anchor, Mu: in.Mu, K: 1, Step: in.Step})
			s.Combine(move, 1, out.Next, -1, z)
			s.Combine(out.Next, 1, out.Next, c, move)
			out.Eta = c * c * s.Dot(move, move) / 2
			return err
		}), nil
	})
}

func TestInertiaAboveItsBoundIsRejected(t *testing.T) {
	for _, relaxation := range []float64{1, 1.5} {
		if _, err := verify.Method(t.Context(), forcedInertia(relaxation, 0.99), verify.Settings{Problems: 12}); err != nil {
			t.Errorf("below the bound: %v", err)
		}
		_, err := verify.Method(t.Context(), forcedInertia(relaxation, 1.01), verify.Settings{Problems: 12})
		requireRule(t, err, "error-condition")
	}
}
