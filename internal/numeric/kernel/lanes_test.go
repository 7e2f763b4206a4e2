package kernel

import (
	"os"
	"strings"
	"testing"
)

// CI relies on this switch to run every test on the portable kernels.
func TestSwitchingOffAVX2SelectsThePortableKernels(t *testing.T) {
	if !strings.Contains(os.Getenv("GODEBUG"), "cpu.avx2=off") {
		t.Skip("run with GODEBUG=cpu.avx2=off")
	}
	if Lanes() != Portable {
		t.Errorf("the kernels use %d lanes", Lanes())
	}
}
