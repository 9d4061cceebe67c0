//! The rules that a well-formed file can still break. Readers and writers apply the same ones.

use super::{NAME, Simulation};

/// What is to be judged: a file that was parsed, or one that is about to be written.
pub(super) struct Content<'a> {
    pub simulation: &'a Simulation,
    pub dimensions: usize,
    pub position: &'a [f64],
    pub object_type: &'a [u32],
    /// The id of every object type, sorted.
    pub defined: &'a [u32],
}

pub(super) struct Fault {
    pub place: Place,
    pub message: String,
}

pub(super) enum Place {
    Field(String),
    Particle(usize),
}

fn in_field(field: impl Into<String>, message: String) -> Fault {
    Fault { place: Place::Field(field.into()), message }
}

impl Content<'_> {
    /// All faults. Particles that break one rule make one fault together.
    pub(super) fn faults(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        faults.extend(self.wrong_format());
        faults.extend(self.values_out_of_range());
        faults.extend(self.vectors_of_wrong_length());
        faults.extend(self.repeated_type());
        faults.extend(self.undefined_types());
        faults.extend(self.particle_of_undefined_type());
        faults.extend(self.particle_outside_domain());
        faults
    }

    fn wrong_format(&self) -> Option<Fault> {
        let found = self.simulation.file_format.as_ref().filter(|format| *format != NAME)?;
        Some(in_field("fileFormat", format!("expected {NAME:?}, found {found:?}")))
    }

    fn values_out_of_range(&self) -> impl Iterator<Item = Fault> {
        let (simulation, count) = (self.simulation, |count: Option<i64>| count.map(|count| count as f64));
        let values = [
            ("fileFormatVersion", simulation.file_format_version),
            ("time", simulation.time),
            ("timeEnd", simulation.time_end),
            ("timeStep", simulation.time_step),
            ("timeStepCount", count(simulation.time_step_count)),
            ("timeStepCountEnd", count(simulation.time_step_count_end)),
            ("eventCount", count(simulation.event_count)),
            ("eventCountEnd", count(simulation.event_count_end)),
        ];
        let check = |(key, value): (&str, Option<f64>)| {
            let value = value?;
            let (holds, rule) =
                if key.ends_with("End") { (value > 0.0, "more than") } else { (value >= 0.0, "at least") };
            (!holds).then(|| in_field(key, format!("expected {rule} 0, found {value}")))
        };
        let dimensionality = simulation.dimensionality.filter(|found| !matches!(found, 2 | 3));
        let dimensionality =
            dimensionality.map(|found| in_field("dimensionality", format!("expected 2 or 3, found {found}")));
        dimensionality.into_iter().chain(values.into_iter().filter_map(check))
    }

    fn vectors_of_wrong_length(&self) -> impl Iterator<Item = Fault> {
        let Simulation { domain, body_force, objects, .. } = self.simulation;
        let corners = domain.iter().flatten().enumerate().map(|(index, corner)| (format!("domain[{index}]"), corner));
        let of_walls = objects.walls.iter().enumerate().flat_map(|(index, wall)| {
            [("normal", &wall.normal), ("point", &wall.point)]
                .map(|(key, vector)| (format!("objects.walls[{index}].{key}"), vector))
        });
        let of_walls = of_walls.filter(|(_, vector)| !vector.is_empty());
        let vectors = corners.chain(body_force.iter().map(|force| ("bodyForce".into(), force))).chain(of_walls);
        vectors.filter(|(_, vector)| vector.len() != self.dimensions).map(|(field, vector)| {
            in_field(field, format!("expected {0} numbers in {0}D, found {1}", self.dimensions, vector.len()))
        })
    }

    fn repeated_type(&self) -> Option<Fault> {
        let pair = self.defined.windows(2).find(|pair| pair[0] == pair[1])?;
        Some(in_field("objectTypes", format!("object type {} is defined twice", pair[0])))
    }

    fn is_undefined(&self, id: u32) -> bool {
        self.defined.binary_search(&id).is_err()
    }

    fn undefined_types(&self) -> impl Iterator<Item = Fault> {
        let walls = self.simulation.objects.walls.iter().enumerate();
        let of_walls =
            walls.filter_map(|(index, wall)| Some((format!("objects.walls[{index}].objectType"), wall.object_type?)));
        let of_interactions = self.simulation.interactions.iter().enumerate().flat_map(|(index, interaction)| {
            interaction.object_types.iter().map(move |&id| (format!("interactions[{index}].objectTypes"), id))
        });
        let undefined = of_walls.chain(of_interactions).filter(|(_, id)| self.is_undefined(*id));
        undefined.map(|(field, id)| in_field(field, format!("object type {id} is not defined")))
    }

    fn particle_of_undefined_type(&self) -> Option<Fault> {
        let mut undefined = self.object_type.iter().enumerate().filter(|(_, id)| self.is_undefined(**id));
        let (row, id) = undefined.next()?;
        Some(of_particles(row, format!("object type {id} is not defined"), undefined.count()))
    }

    fn particle_outside_domain(&self) -> Option<Fault> {
        let domain = self.simulation.domain.as_ref()?;
        let [one, other] = Some(domain).filter(|domain| domain.iter().all(|corner| corner.len() == self.dimensions))?;
        let bounds: Vec<_> = one.iter().zip(other).map(|(one, other)| one.min(*other)..=one.max(*other)).collect();
        let is_inside = |position: &[f64]| bounds.iter().zip(position).all(|(bounds, value)| bounds.contains(value));
        let positions = self.position.chunks_exact(self.dimensions).enumerate();
        let mut outside = positions.filter(|(_, position)| !is_inside(position));
        let (row, position) = outside.next()?;
        Some(of_particles(row, format!("the position {position:?} is outside the domain {domain:?}"), outside.count()))
    }
}

fn of_particles(row: usize, message: String, further: usize) -> Fault {
    let message =
        if further == 0 { message } else { format!("{message} (the first of {} such particles)", further + 1) };
    Fault { place: Place::Particle(row), message }
}
