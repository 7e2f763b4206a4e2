package main

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/nehpe/nehpe/internal/memory"
)

// startMonitor returns the file for the command's own messages. If the monitor is not needed, or
// cannot start, that is standard error as it was. In the monitor itself it does not return.
func startMonitor() *os.File {
	if os.Getenv(asMonitor) != "" {
		signal.Ignore(os.Interrupt, syscall.SIGTERM) // It ends with its pipe.
		relay(os.Stdout, os.Stdin)
		os.Exit(0)
	}
	if !memory.HasOwnLimit() {
		return os.Stderr
	}
	read, write, err := os.Pipe()
	if err != nil {
		return os.Stderr
	}
	defer read.Close()
	defer write.Close()
	_, _ = unix.FcntlInt(write.Fd(), unix.F_SETPIPE_SZ, 1) // the least, for the reason given in relay
	own, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return os.Stderr
	}
	messages := os.NewFile(uintptr(own), os.Stderr.Name())
	monitor, err := os.StartProcess("/proc/self/exe", os.Args[:1], &os.ProcAttr{
		Env: append(os.Environ(), asMonitor+"=1", "GOMAXPROCS=1"), Files: []*os.File{read, messages, nil},
	})
	if err == nil {
		_ = monitor.Release()
		_ = unix.Dup2(int(write.Fd()), unix.Stderr) // If it fails, a dump is printed as it is.
	}
	return messages
}
