//go:build unix

package main

import "syscall"

// withoutBlocking makes opening a named pipe fail, and not wait, if nothing reads it.
const withoutBlocking = syscall.O_NONBLOCK
