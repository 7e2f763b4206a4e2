package memory

import (
	"fmt"
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"
	"syscall"
)

func systemLimit() uint64 {
	physical, _ := machine()
	return min(physical, ownLimit(syscall.RLIMIT_AS), ownLimit(syscall.RLIMIT_DATA))
}

// HasOwnLimit reports whether ulimit has set the process a limit, at which an allocation fails.
func HasOwnLimit() bool {
	return min(ownLimit(syscall.RLIMIT_AS), ownLimit(syscall.RLIMIT_DATA)) < math.MaxUint64
}

// arena is the unit in which the runtime takes address space.
const arena = 64 << 20

// left returns the bytes that the heap can still hand out.
func left() float64 {
	text, _ := os.ReadFile("/proc/self/statm") // Without it, nothing counts as used.
	var addresses, data, other float64
	_, _ = fmt.Sscan(string(text), &addresses, &other, &other, &other, &other, &data)
	page := float64(os.Getpagesize())

	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	held, idle := float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64()+samples[2].Value.Uint64())

	physical, swap := machine()
	unmapped := min(float64(ownLimit(syscall.RLIMIT_AS))-addresses*page, float64(ownLimit(syscall.RLIMIT_DATA))-data*page) - arena
	// The idle heap is in pieces, some too small for a large block.
	return min(float64(physical)+float64(swap)-held+idle, max(unmapped, 0)+idle/2)
}

// machine returns the memory of the machine, or of the container if that is less, and the swap space.
func machine() (physical, swap uint64) {
	physical = math.MaxUint64
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		physical, swap = uint64(info.Totalram)*uint64(info.Unit), uint64(info.Totalswap)*uint64(info.Unit) //nolint:unconvert // They have 32 bits on some processors.
	}
	// A container sees its own group at the root, under either version of cgroups.
	for _, path := range [...]string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // An absent file, like the word "max", is no number.
		if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			physical = min(physical, bytes)
		}
	}
	return physical, swap
}

func ownLimit(resource int) uint64 {
	var own syscall.Rlimit
	if syscall.Getrlimit(resource, &own) != nil {
		return math.MaxUint64
	}
	return own.Cur
}
