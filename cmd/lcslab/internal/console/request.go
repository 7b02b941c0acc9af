package console

import (
	"context"
	"errors"
	"fmt"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/nasloc"
)

func askPosition(ue *lcstest.UE, args []string) (_ *lcstest.MOLR, err error) {
	request := location.MORequest{Type: location.MOEstimate}
	if len(args) > 1 {
		return nil, errors.New("want at most one client number")
	}
	if len(args) == 1 {
		if request.Client, err = parseNumber(args[0]); err != nil {
			return nil, err
		}
	}
	return ue.SendMOLR(request)
}

func reportEvent(ue *lcstest.UE, _ []string) (*lcstest.MOLR, error) {
	request, err := ue.SendEventReport()
	if errors.Is(err, lcstest.ErrNoActiveRequest) {
		err = errors.New("the UE has no periodic or triggered request; a GMLC must activate one")
	}
	return request, err
}

// printOutcome waits for the network's reply. A request that is open when ctx ends has no outcome.
func (c *Console) printOutcome(ctx context.Context, command string, request *lcstest.MOLR) {
	reply, _ := request.Wait(ctx)
	if request.Done() {
		fmt.Fprintf(c.outcomes, "%s: %s\n", command, describeReply(reply))
	}
}

func describeReply(reply nasloc.Component) string {
	switch reply := reply.(type) {
	case *nasloc.Result:
		if reply.Estimate.IsZero() {
			return "ok"
		}
		return "ok, at " + lab.DescribeShape(reply.Estimate)
	case *nasloc.ReturnError:
		return fmt.Sprintf("failed: %v", reply.Code)
	case *nasloc.Reject:
		return fmt.Sprintf("failed: rejected (%v)", reply.Problem)
	}
	return "failed: the dialogue ended with no reply"
}
