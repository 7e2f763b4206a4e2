//go:build !linux

package main

import "os"

func startMonitor() *os.File { return os.Stderr }
