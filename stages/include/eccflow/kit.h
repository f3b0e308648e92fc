/* The numerics kit. It is linked into each plugin, and reaches the host only through the call. */
#ifndef ECCFLOW_KIT_H
#define ECCFLOW_KIT_H

#include <eccflow/kit/call.h>
#include <eccflow/kit/curve.h>
#include <eccflow/kit/cycles.h>
#include <eccflow/kit/envelope.h>
#include <eccflow/kit/errors.h>
#include <eccflow/kit/extrema.h>
#include <eccflow/kit/flatten.h>
#include <eccflow/kit/linear.h>
#include <eccflow/kit/modes.h>
#include <eccflow/kit/orbit.h>
#include <eccflow/kit/reference.h>
#include <eccflow/kit/sample.h>
#include <eccflow/kit/table.h>
#include <eccflow/kit/trend.h>
#include <eccflow/kit/vector.h>

#endif
