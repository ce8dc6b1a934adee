//go:build unix

package front

import (
	"io/fs"
	"time"

	"golang.org/x/sys/unix"
)

// changeTime is when the file really changed. Tools such as rsync and tar set its ModTime back.
func changeTime(path string, _ fs.FileInfo) time.Time {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil {
		return time.Now()
	}
	return time.Unix(status.Ctim.Unix())
}
