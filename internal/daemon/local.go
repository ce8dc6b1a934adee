package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/service"
)

// localFolders are the members' folders under --data, when one process runs them all.
var localFolders = []string{"member-0", "member-1", "member-2"}

// openAllMembers opens a whole cluster in this process.
func (d *Daemon) openAllMembers() error {
	if err := checkLocalData(d.config.Data); err != nil {
		return err
	}
	network := service.NewNetwork(len(localFolders))
	for number, name := range localFolders {
		if _, err := d.openMember(number, filepath.Join(d.config.Data, name), network, network); err != nil {
			return err
		}
	}
	d.client = service.NewClient(d.config.Cluster, network)
	return nil
}

// checkLocalData keeps a new, empty cluster from starting inside a folder that is meant for something else.
func checkLocalData(data string) error {
	entries, err := os.ReadDir(data)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("--data must be a folder that you can read: %w", err)
	}
	var foreign []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "movercheck-storage-"):
			return fmt.Errorf("%s is the folder of a single member; start it with its --member and --peers, or give --data another folder", data)
		case !slices.Contains(localFolders, name) && name != "lost+found" && !strings.HasPrefix(name, "."):
			foreign = append(foreign, name)
		}
	}
	if len(foreign) > 0 {
		return fmt.Errorf("%s holds %q and is not a moverd data folder; give --data an empty or a new one", data, foreign[0])
	}
	return nil
}

func holdsLocalCluster(data string) bool {
	return slices.ContainsFunc(localFolders, func(name string) bool {
		_, err := os.Stat(filepath.Join(data, name))
		return err == nil
	})
}
