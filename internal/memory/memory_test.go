package memory_test

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/nehpe/nehpe/internal/memory"
)

func TestLimit(t *testing.T) {
	const least, most = 64 << 20, 1 << 50
	if limit := memory.Limit(); limit < least || runtime.GOOS == "linux" && limit > most {
		t.Errorf("the machine has %d bytes", limit)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(least))
	if limit := memory.Limit(); limit != least {
		t.Errorf("under GOMEMLIMIT the limit is %d, want %d", limit, least)
	}
}

func TestCheck(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(16 << 20))
	if err := memory.Check(64 << 20); err != nil {
		t.Errorf("GOMEMLIMIT refuses: %v", err)
	}
	if err := memory.Check(1 << 60); runtime.GOOS == "linux" && err == nil {
		t.Error("the machine has room for 2⁶⁰ bytes")
	}
}

func TestCollectingInTimeIsNoLimitOnFactors(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	before := memory.Limit()
	if memory.CollectInTime(); memory.Limit() != before {
		t.Errorf("the limit went from %d to %d", before, memory.Limit())
	}
	if soft := debug.SetMemoryLimit(-1); runtime.GOOS == "linux" && soft > 1<<50 {
		t.Errorf("the collector's limit is %d", soft)
	}
}
