package memory

import (
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// systemLimit is the least of the machine's memory, the address-space limit,
// and the limits of the control groups by which Slurm and containers confine a job.
func systemLimit() float64 {
	least := float64(assumedLimit)
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		least = float64(info.Totalram) * float64(info.Unit)
	}
	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) == nil {
		least = min(least, float64(space.Cur))
	}
	for _, file := range groupLimitFiles() {
		text, _ := os.ReadFile(file)
		if bytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			least = min(least, bytes)
		}
	}
	return least
}

// groupLimitFiles lists the limit files of this process's groups and their ancestors.
func groupLimitFiles() []string {
	var files []string
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		root, name := "/sys/fs/cgroup", "memory.max"
		if fields[1] == "memory" {
			root, name = "/sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			files = append(files, path.Join(root, group, name))
			if group == "/" {
				break
			}
		}
	}
	return files
}
