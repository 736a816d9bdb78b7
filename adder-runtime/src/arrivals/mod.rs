mod ratio;
pub(crate) use ratio::Ratio;
pub(crate) struct Wanted {
    pub name: String,
    pub width: Option<usize>,
    pub shares: bool,
}
pub(crate) fn read(
    _: &std::path::Path,
    _: &[Wanted],
    _: bool,
    _: &dyn Fn(Ratio) -> Result<f64, String>,
) -> crate::error::Result<Vec<Vec<f64>>> {
    Err(crate::Error::usage("files are not read yet"))
}
