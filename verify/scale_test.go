package verify_test

import (
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/space"
)

// stating is Tseng's method, which adds to its Scale.
func stating(scale func(p inclusion, out *step, in *state) float64) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		return mutation[box]{step: func(_ space.Space[box], out *step, in *state, correct func()) {
			correct()
			out.Scale += scale(p, out, in)
		}}.of(newTseng(p))
	})
}

func sizeOf(s space.Space[box], out *step, in *state) float64 {
	return space.Norm(s, in.Point) + space.Norm(s, out.Trial)
}

// inexact is the proximal point method, whose resolvent is off by the relative
// error (or a roundoff, if that is more). It states the Scale whose roundoff is the
// error, times the excess.
func inexact(relative, excess float64) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		return mutation[box]{step: func(s space.Space[box], out *step, in *state, correct func()) {
			correct()
			relative := max(relative, s.Roundoff())
			s.Combine(out.Trial, 1+relative, out.Trial, 0, out.Trial)
			s.Copy(out.Next, out.Trial)
			out.Scale += excess * relative / s.Roundoff() * sizeOf(s, out, in)
		}}.of(instances.ProximalPoint(p, instances.ProximalSettings{}))
	})
}

func TestAScaleFarBeyondNeedIsRejected(t *testing.T) {
	for name, method := range map[string]instances.Method{
		"1e10 times the size": stating(func(p inclusion, out *step, in *state) float64 { return 1e10 * sizeOf(p.Forward.Space, out, in) }),
		"a constant 1e12":     stating(func(inclusion, *step, *state) float64 { return 1e12 }),
		"1e5 times the need":  inexact(1e-11, 1e5),
	} {
		t.Run(name, func(t *testing.T) { requireRejection(t, method, "scale", "") })
	}
}

func TestAnHonestScalePasses(t *testing.T) {
	for name, method := range map[string]instances.Method{
		"λ‖F(z)‖ + λL‖z‖": stating(func(p inclusion, out *step, in *state) float64 {
			f := p.Forward
			value := f.Space.New()
			f.Apply(value, in.Point)
			return out.Lambda * (space.Norm(f.Space, value) + f.Lipschitz*space.Norm(f.Space, in.Point))
		}),
		"a solver that is accurate to 1e-11": inexact(1e-11, 1),
		"one that is accurate to 1e-8":       inexact(1e-8, 1),
	} {
		t.Run(name, func(t *testing.T) { requirePass(t, method, "scale") })
	}
}
