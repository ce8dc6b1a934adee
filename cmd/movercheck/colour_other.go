//go:build !windows

package main

import "os"

func readsEscapes(*os.File) bool { return true }
