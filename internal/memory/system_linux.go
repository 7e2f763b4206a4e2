package memory

import (
	"math"
	"os"
	"strconv"
	"strings"
	"syscall"
)

func systemLimit() uint64 {
	limit := uint64(math.MaxUint64)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		limit = uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // It has 32 bits on some processors.
	}
	for _, resource := range [...]int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var own syscall.Rlimit
		if syscall.Getrlimit(resource, &own) == nil {
			limit = min(limit, own.Cur)
		}
	}
	// A container sees its own group at the root, under either version of cgroups.
	for _, path := range [...]string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // An absent file, like the word "max", is no number.
		if bytes, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			limit = min(limit, bytes)
		}
	}
	return limit
}
