package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// preset fixes the settings of a constructor.
func preset[P, S, I any](construct func(P, S) (I, error), settings S) func(P) (I, error) {
	return func(p P) (I, error) { return construct(p, settings) }
}

// builtIn returns the library's own methods by name. A caller who builds by name
// cannot choose a step, so those that can adapt theirs do.
func builtIn() map[string]Method {
	methods := make(map[string]Method)
	for _, method := range inclusionMethods() {
		if method.Schedules == nil {
			method.Schedules = framework.Schedules()
		}
		methods[method.Name] = method
	}
	for _, method := range compositeMethods() {
		method.Schedules = []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson}
		methods[method.Name] = method
	}
	methods["dradmm"] = Method{
		Name: "dradmm", Summary: "dynamic regularized ADMM",
		Needs:     "min g(s) + f(y) subject to Ds + Cy = c, each function with a prox or quadratic",
		Reference: "Gonçalves, Melo and Monteiro (2016)",
		Schedules: []framework.Schedule{framework.Plain, framework.Static, framework.Dynamic, framework.Warm},
		Constrained: func(p operator.Constrained[Vector, Vector, Vector]) (framework.Instance[space.Triple[Vector, Vector, Vector]], error) {
			m, err := DRADMM(p, ADMMSettings[Vector, Vector, Vector]{})
			if err != nil {
				return nil, err
			}
			return m, nil
		},
	}
	return methods
}

func inclusionMethods() []Method {
	return []Method{{
		Name: "proximal-point", Summary: "proximal point method",
		Needs: "a resolvent of the whole of T", Reference: "Rockafellar (1976)", Schedules: framework.AllSchedules(),
		Inclusion: func(p operator.Inclusion[Vector]) (framework.Instance[Vector], error) {
			return ProximalPoint(p, ProximalSettings{})
		},
	}, {
		Name: "inexact-proximal-point", Summary: "proximal point method with conjugate gradients inside",
		Needs: "an affine T", Reference: "Solodov and Svaiter (1999)",
		Inclusion: func(p operator.Inclusion[Vector]) (framework.Instance[Vector], error) {
			return InexactProximalPoint(p, InexactSettings[Vector]{})
		},
	}, {
		Name: "forward-backward", Summary: "forward-backward splitting, or proximal gradient",
		Needs: "F and C cocoercive, or gradients; a resolvent of B", Reference: "Lions and Mercier (1979)",
		Inclusion: preset(ForwardBackward[Vector], StepSettings{}),
	}, {
		Name: "tseng", Summary: "forward-backward-forward splitting",
		Needs: "F + C Lipschitz; a resolvent of B", Reference: "Tseng (2000)",
		Inclusion: preset(Tseng[Vector], StepSettings{}),
	}, {
		Name: "korpelevich", Summary: "extragradient method",
		Needs: "F + C Lipschitz; B a normal cone or a subdifferential", Reference: "Korpelevich (1976)",
		Inclusion: preset(Korpelevich[Vector], StepSettings{}),
	}, {
		Name: "fbhf", Summary: "forward-backward-half-forward splitting",
		Needs: "F Lipschitz; C cocoercive; a resolvent of B", Reference: "Briceño-Arias and Davis (2018)",
		Inclusion: preset(HalfForward[Vector], StepSettings{}),
	}, {
		Name: "mirror-prox", Summary: "extragradient method in a Bregman geometry",
		Needs: "F + C Lipschitz; B the normal cone of the geometry's set", Reference: "Nemirovski (2004)",
		Inclusion: preset(MirrorProx[Vector], StepSettings{}),
	}, {
		Name: "mirror-descent", Summary: "gradient method in a Bregman geometry",
		Needs: "F and C gradients; B the normal cone of the geometry's set", Reference: "Nemirovski and Yudin (1983)",
		Inclusion: preset(MirrorDescent[Vector], StepSettings{}),
	}}
}

func compositeMethods() []Method {
	return []Method{{
		Name: "douglas-rachford", Summary: "Douglas–Rachford splitting",
		Needs: "a composite problem with K = I; resolvents of C + A and of B", Reference: "Lions and Mercier (1979)",
		Composite: preset(DouglasRachford[Vector], SplittingSettings{Adaptive: true}),
	}, {
		Name: "davis-yin", Summary: "three-operator splitting",
		Needs: "a composite problem with K = I; C cocoercive, or a gradient; resolvents of A and of B", Reference: "Davis and Yin (2017)",
		Composite: preset(DavisYin[Vector], SplittingSettings{Adaptive: true}),
	}, {
		Name: "chambolle-pock", Summary: "primal-dual hybrid gradient",
		Needs: "a composite problem; resolvents of C + A and of B", Reference: "Chambolle and Pock (2011)",
		Composite: preset(ChambollePock[Vector, Vector], PrimalDualSettings{Adaptive: true}),
	}, {
		Name: "condat-vu", Summary: "primal-dual method with a gradient step",
		Needs: "a composite problem; C cocoercive, or a gradient; resolvents of A and of B", Reference: "Condat (2013); Vũ (2013)",
		Composite: preset(CondatVu[Vector, Vector], PrimalDualSettings{Adaptive: true}),
	}}
}
