package pairs

import "strings"

// intendedNames gives the array that a user probably meant by another name, in lower case.
var intendedNames = map[string]string{
	"w": "w", "weight": "w", "weights": "w", "ws": "w",
	"log_w": "log_w", "logw": "log_w", "log_weight": "log_w", "log_weights": "log_w", "logweights": "log_w",
	"group": "group", "groups": "group",
	"lag": "lag", "tau": "lag", "lagtime": "lag", "lag_time": "lag",
}

// warnOfMisnamedArrays speaks up where ignoring an array would change the result.
func (fs *Files) warnOfMisnamedArrays(f *file) {
	lacks := map[string]bool{"w": f.w == nil, "log_w": f.w == nil, "group": f.group == nil, "lag": f.description.Lag == 0}
	for _, name := range f.Names() {
		if intended := intendedNames[strings.ToLower(name)]; lacks[intended] && name != intended {
			fs.warnf("%s: the array %s is ignored; to use it, save it as %s", f.Path, name, intended)
		}
	}
}
