package engine

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/mmelcs/mmelcs/internal/engine/gmlcs"
	"github.com/mmelcs/mmelcs/location"
)

func (c *Config) validate() error {
	problems := []error{
		NoNegatives("Timers", reflect.ValueOf(c.Machine.Timers)),
		NoNegatives("Limits", reflect.ValueOf(c.Limits)),
	}
	if qos := c.Machine.Emergency.QoS; qos.Horizontal.Value > 127 || qos.Vertical.Value > 127 {
		problems = append(problems, errors.New("Emergency.QoS: an accuracy is a code from 0 to 127; see location.HorizontalWithin"))
	}
	if c.Machine.Emergency.QoS.ResponseTime > location.DelayTolerant {
		problems = append(problems, errors.New("Emergency.QoS: ResponseTime is location.LowDelay or location.DelayTolerant, not a duration"))
	}
	if c.Machine.Emergency.ReportWithin < 0 {
		problems = append(problems, errors.New("Emergency.ReportWithin is negative; leave it zero for no bound"))
	}
	if len(c.GMLCs) == 0 && !c.GMLCsOptional {
		problems = append(problems, errors.New("GMLCs: at least one is needed, to report emergency calls to"))
	}
	for i := range c.GMLCs {
		if err := validateGMLC(&c.GMLCs[i]); err != nil {
			problems = append(problems, fmt.Errorf("GMLCs[%d]: %w", i, err))
		} else if c.GMLCs.Find(c.GMLCs[i].Name) != &c.GMLCs[i] {
			problems = append(problems, fmt.Errorf("GMLCs[%d]: %q is listed twice", i, c.GMLCs[i].Name))
		}
	}
	return errors.Join(problems...)
}

func validateGMLC(g *gmlcs.GMLC) error {
	var problems []error
	if strings.EqualFold(g.Name, location.OwnHost) {
		problems = append(problems, fmt.Errorf("the name %s stands for the host", location.OwnHost))
	}
	if g.Shapes>>(location.ScalableEllipsoid+1) != 0 {
		problems = append(problems, errors.New("its Shapes hold a kind that does not exist; see location.Shapes"))
	}
	for _, cell := range g.Cells {
		problems = append(problems, cell.Validate())
	}
	return errors.Join(append(problems, ValidateScope(g.TrackingAreas, g.ClientTypes, "a GMLC can use"))...)
}

// ValidateScope checks the areas and client types that a peer is limited to. role
// ends the error for a wrong client type.
func ValidateScope(areas []location.TAI, clients []location.ClientType, role string) error {
	var problems []error
	for _, area := range areas {
		problems = append(problems, area.Validate())
	}
	for _, client := range clients {
		if client == location.ClientUnspecified || client > location.ClientOperatorUEService {
			problems = append(problems, fmt.Errorf("client type %s is not one that %s", client, role))
		}
	}
	return errors.Join(problems...)
}

// NoNegatives names the first negative count or duration in a struct of settings.
func NoNegatives(name string, settings reflect.Value) error {
	for field, value := range settings.Fields() {
		if value.CanInt() && value.Int() < 0 {
			return fmt.Errorf("%s.%s is negative; leave it zero for the default", name, field.Name)
		}
	}
	return nil
}
